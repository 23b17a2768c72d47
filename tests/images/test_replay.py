"""The replay follows Docker's rules, and refuses what it does not know. `make images` runs it on the real files."""

import sys

import pytest

from tests.images.compose import read_services
from tests.images.dockerfile import ReplayError, files_in_context, read_stages
from tests.images.image import Image
from tests.support import ROOT


@pytest.fixture
def build(tmp_path):
    context = tmp_path / "context"
    for name in ("top.txt", "secret.txt", "code/main.py", "code/deep/cache/main.pyc", "code/deep/table.toml"):
        (context / name).parent.mkdir(parents=True, exist_ok=True)
        (context / name).write_text(name)
    (context / ".dockerignore").write_text("# only these\n*\n!top.txt\n!code/\n**/cache\n")

    def build(*lines):
        base = f"FROM python:3.{sys.version_info.minor}-slim AS image"
        (context / "Dockerfile").write_text("\n".join([base, *lines]))
        steps = read_stages(context / "Dockerfile")["image"]
        return Image(tmp_path / "image", context, {"GIVEN": "given"}).build(steps)

    return build


def test_copy_honours_dockerignore(build):
    image = build("WORKDIR /app", "COPY top.txt ./", "COPY code renamed", "COPY . /all")
    assert {path.relative_to(image.root).as_posix() for path in image.read_only_files()} == {
        *("app/top.txt", "app/renamed/main.py", "app/renamed/deep/table.toml"),
        *("all/top.txt", "all/code/main.py", "all/code/deep/table.toml"),
    }


def test_run_sees_the_images_variables_and_paths_and_none_of_ours(build, monkeypatch):
    monkeypatch.setenv("OURS", "ours")
    image = build(
        "ARG GIVEN=default",
        "ARG ADDRESS=file://a/b",
        "ENV PLACES=/one:/two",
        "RUN echo $GIVEN $ADDRESS $OURS \\\n  $PLACES >/said",
    )
    assert (image.root / "said").read_text() == f"given file://a/b {image.root}/one:{image.root}/two\n"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("VOLUME /data", "does not know `VOLUME /data`"),
        ("COPY --from=other code code", "does not know `COPY --from"),
        ("WORKDIR $HOME", "does not know `WORKDIR"),
        ("COPY secret.txt ./", ".dockerignore leaves it out"),
        ("COPY moved moved", "moved does not exist"),
        ("RUN gcc --version", "exit status 127"),
        ("RUN chown nobody /missing", "exit status 1"),
        ("USER nobody", "no `useradd`"),
        ("CMD python -m server", "only the form"),
    ],
)
def test_a_step_that_fails_or_is_unknown_stops_the_build(build, line, cause):
    with pytest.raises(ReplayError, match=cause):
        build(line)


def test_an_unknown_compose_key_is_refused(tmp_path):
    changed = (ROOT / "docker-compose.yml").read_text().replace("restart:", "networks:")
    (tmp_path / "docker-compose.yml").write_text(changed)
    with pytest.raises(ReplayError, match="`networks`"):
        read_services(tmp_path / "docker-compose.yml", {})


@pytest.mark.parametrize("package", ["rule_server", "signal_server", "proto/sonayomi_wire"])
def test_dockerignore_keeps_every_file_of_a_package(package):
    files = [path for path in (ROOT / package).rglob("*") if path.is_file() and "__pycache__" not in path.parts]
    assert files_in_context(ROOT, package) == sorted(files)
