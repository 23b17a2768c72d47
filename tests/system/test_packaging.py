import os
import subprocess
import sys
import zipfile

from tests.support import ROOT, SAMPLE, run_command


def test_the_committed_stubs_are_current(tmp_path):
    subprocess.run(["make", "--silent", "proto", f"STUB_DIR={tmp_path}"], cwd=ROOT, check=True)
    fresh, committed = (
        {path.name: path.read_text() for path in folder.glob("sonayomi_wire/v1/*_pb2*.py*")}
        for folder in (tmp_path, ROOT / "proto")
    )
    assert fresh
    assert fresh == committed, "run `make proto`"


def test_the_wheel_recognises_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert max(file.file_size for file in wheel.infolist()) < 10_000_000
        wheel.extractall(tmp_path / "site")
    packages = {path.name for path in (tmp_path / "site").iterdir()}
    assert {"sonayomi", "sonayomi_wire", "rule_server", "signal_server"} <= packages
    result = run_command("recognize", SAMPLE, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path / "site")})
    assert result.stdout.startswith("アカイツキ\n"), result.stderr
