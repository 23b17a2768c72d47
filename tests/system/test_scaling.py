"""Several signal servers, a Ray cluster, and a client in another language."""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
import pytest

from benchmarks.common.audio_forms import encode
from sonayomi import Client
from sonayomi.annotations.manifest import read_manifest
from tests.sonayomi.corpus.project import Project, move, texts
from tests.support import (
    COMMAND,
    PATIENCE_SECONDS,
    ROOT,
    SAMPLE,
    free_port,
    missing,
    run_command,
    spoken,
    tool,
    wait_until,
)


def test_requests_go_in_turn_to_each_signal_server_that_is_up(start, signal_server):
    second = start("signal_server").ready()
    front = start("rule_server", f"--signal-server={signal_server.address},{second.address}").ready()
    with Client(front.address) as client:
        readings = {client.recognize(SAMPLE).phonemes for _ in range(20)}
        assert min(len(signal_server.statuses()), len(second.statuses())) >= 5
        second.process.terminate()
        second.process.wait(PATIENCE_SECONDS)
        assert readings == {client.recognize(SAMPLE).phonemes for _ in range(4)}
    assert len(readings) == 1


@pytest.fixture(scope="module")
def cluster():
    with TemporaryDirectory() as home:  # short, because the paths of Ray's sockets must be
        # Without this file, Ray asks cloud metadata addresses where it runs, even with usage reporting off.
        Path(home, "ray_bootstrap_config.yaml").write_text("provider: {type: local}\n")
        closed = {"HOME": home, "RAY_USAGE_STATS_ENABLED": "0", "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
        closed["RAY_USAGE_STATS_REPORT_URL"] = "nowhere"  # it would still report that reporting is off
        address = f"127.0.0.1:{free_port()}"
        variables = os.environ | closed | {"RAY_TMPDIR": home}
        options = ["--head", "--block", "--node-ip-address=127.0.0.1", f"--port={address.partition(':')[2]}"]
        options += ["--disable-usage-stats", "--include-dashboard=false", "--num-cpus=2", "--num-gpus=0"]
        ray = Path(sys.executable).with_name("ray")
        subprocess.run([ray, "get-auth-token", "--generate"], env=variables, check=True, capture_output=True)
        command = [ray, "start", *options, "--object-store-memory=100000000"]
        output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        with subprocess.Popen(command, env=variables | {"PYTHONUNBUFFERED": "1"}, **output) as head:
            try:
                said = "".join(takewhile(lambda line: "block forever" not in line, head.stdout))
                assert "Ray runtime started" in said, said
                yield address, variables, psutil.Process(head.pid)
            finally:
                for process in (*psutil.Process(head.pid).children(recursive=True), head):
                    with suppress(psutil.NoSuchProcess):
                        process.kill()


def test_ray_writes_what_a_local_run_does_even_when_a_worker_dies(cluster, address, tmp_path):
    ray_address, variables, head = cluster
    (inputs := tmp_path / "in").mkdir()
    for number in range(60):
        (inputs / f"{number}.wav").write_bytes(encode(spoken(1 + number % 4)[20 * number :], 16000))
        (inputs / f"{number}.txt").write_text("赤い月。" * (1 + number % 4))
    (inputs / "9.wav").write_text("not audio")
    common = ["align", inputs, "--format=json", "--output-dir"]
    local = run_command(*common, tmp_path / "local", "--server", address)

    command = [*COMMAND, *common, tmp_path / "ray", "--ray-address", ray_address]
    with subprocess.Popen(command, env=variables, stderr=subprocess.PIPE, text=True) as spread:
        wait_until((tmp_path / "ray/0.json").exists)
        spread.send_signal(signal.SIGSTOP)
        next(each for each in head.children(recursive=True) if "rule_server" in each.cmdline()).parent().kill()
        assert len(list((tmp_path / "ray").glob("[!.]*"))) < 50
        spread.send_signal(signal.SIGCONT)
        errors = spread.communicate(timeout=PATIENCE_SECONDS)[1]

    local_files, ray_files = ({p.name: p.read_text() for p in (tmp_path / n).glob("[!.]*")} for n in ("local", "ray"))
    assert (len(ray_files), spread.returncode) == (59, 1)
    assert ray_files == local_files
    assert [line for line in errors.splitlines(True) if line.startswith("sonayomi:")] == local.stderr.splitlines(True)


def test_an_update_on_ray_keeps_corrections(cluster, tmp_path):
    ray_address, variables, _ = cluster
    project = Project(tmp_path, None).add("a").add("b")
    arguments = project.arguments("--ray-address", ray_address)
    assert run_command(*arguments, env=variables).returncode == 0
    with project.editing() as tiers:
        moved = tiers["phones"][3][0] + 0.0123
        move(tiers, tiers["phones"][3][0], moved)
    project.transcribe("a", "赤い好き")
    assert "1 aligned, 1 kept" in run_command(*arguments, "--update", env=variables).stderr
    assert project.tiers()["phones"][3][0] == moved
    assert texts(project.tiers()["words"]) == ["赤い", "好き"]


def test_ray_gives_the_table_and_the_report_that_a_local_run_does(cluster, address, corpus, tmp_path):
    ray_address, variables, _ = cluster
    # Real speech, since the sample has too few vowel qualities to be normalised.
    entries = read_manifest(corpus / "ja-sentences/manifest.tsv", split="dev")[:4]
    for entry, speaker in zip(entries, ["ann", "ann", "ann", "bob"], strict=True):
        (folder := tmp_path / speaker).mkdir(exist_ok=True)
        shutil.copy(entry.audio, folder)
        (folder / f"{entry.audio.stem}.txt").write_text(entry.text)
    (tmp_path / "bob/broken.wav").write_text("not audio")
    (tmp_path / "bob/broken.txt").write_text("赤い月")

    def run_both_ways(*arguments):
        local = run_command(*arguments, "--server", address)
        spread = run_command(*arguments, "--ray-address", ray_address, env=variables)
        messages = [line for line in spread.stderr.splitlines() if line.startswith("sonayomi:")]
        assert (spread.returncode, spread.stdout, messages) == (1, local.stdout, local.stderr.splitlines())
        return spread.stdout

    table = run_both_ways("measure", tmp_path, "--speaker-from=folder", "--format=csv")
    vowels = [row for row in csv.DictReader(table.splitlines()) if row["f1_lobanov"]]
    assert len({row["file"] for row in vowels}) == 4
    assert len({row["formant_ceiling_hz"] for row in vowels if row["speaker"] == "ann"}) == 1
    assert json.loads(run_both_ways("evaluate", tmp_path, "--format=json"))["files"] == 5


def test_the_node_client_on_the_api_page_works(address):
    example = ROOT / "examples/node/recognize.js"
    assert example.read_text() in (ROOT / "docs/api.md").read_text()
    if not example.with_name("node_modules").is_dir():
        missing("the example's packages are not installed: run `npm install` in examples/node")
    for command, text in (("recognize", []), ("align", ["赤い月"])):
        printed = subprocess.check_output([tool("node"), example, address, SAMPLE, *text], text=True)
        assert (
            printed
            == run_command(command, SAMPLE, "--format=lab", "--server", address, *(f"--text={t}" for t in text)).stdout
        )
