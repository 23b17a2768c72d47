"""Real servers that are killed, frozen, stopped, hurried and crowded."""

import signal
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from sonayomi import BusyError, Client, DeadlineError, UnavailableError
from tests.support import (
    COMMAND,
    PATIENCE_SECONDS,
    SAMPLE,
    LiveCall,
    run_command,
    running,
    spoken,
    wait_until,
)


def test_a_killed_or_frozen_signal_server_fails_the_call_and_service_resumes(start):
    behind = start("signal_server")
    front = start("rule_server", f"--signal-server={behind.address}", "--signal-patience-seconds=1").ready()
    with Client(front.address) as client:
        for number in (signal.SIGSTOP, signal.SIGKILL):

            def strike(_, number=number):
                behind.process.send_signal(number)

            with pytest.raises(UnavailableError, match="the signal server is unavailable"):
                client.recognize(spoken(400), sample_rate_hz=16000, on_progress=strike)
            wait_until(lambda: not front.is_serving())
            with pytest.raises(UnavailableError):
                client.recognize(SAMPLE)
            if number == signal.SIGSTOP:
                behind.process.send_signal(signal.SIGCONT)
            else:
                start("signal_server", f"--port={behind.address.rpartition(':')[2]}")
            front.ready()
            assert client.recognize(SAMPLE).spelling == "アカイツキ"
    assert front.statuses() == ["UNAVAILABLE", "UNAVAILABLE", "OK"] * 2


def test_serve_starts_its_signal_server_again():
    with running(*COMMAND, "serve", "--port=0") as (process, address), Client(address) as client:
        (call := LiveCall(client)).say()
        next(each for each in psutil.Process(process.pid).children() if "signal_server" in each.cmdline()).kill()
        with pytest.raises(UnavailableError):
            call.end()
        wait_until(lambda: run_command("recognize", SAMPLE, "--server", address).returncode == 0)


@pytest.mark.parametrize("ending", ["deadline", "cancellation"])
def test_both_servers_stop_working_when_the_call_ends(start, signal_server, ending):
    front = start("rule_server", f"--signal-server={signal_server.address}").ready()
    samples = spoken(1500)
    trips = signal_server.metric("sonayomi_round_trips_total")
    with Client(front.address) as client:
        if ending == "deadline":
            with pytest.raises(DeadlineError):
                list(client.stream(iter(spoken(5).tobytes, None), sample_rate_hz=16000, timeout_seconds=1))
        else:
            with pytest.raises(ZeroDivisionError):
                client.recognize(samples, sample_rate_hz=16000, on_progress=lambda share: share / 0)
        front.wait_for_requests(0)
        signal_server.wait_for_requests(0)
    stretches = len(samples) / 16000 / 20
    assert ending == "deadline" or signal_server.metric("sonayomi_round_trips_total") - trips < 7 * stretches
    assert wait_until(front.statuses) == ["DEADLINE_EXCEEDED" if ending == "deadline" else "CANCELLED"]
    wait_until(lambda: signal_server.events("request")[-1]["request_id"] == front.events("request")[0]["request_id"])
    assert signal_server.statuses()[-1] in ("DEADLINE_EXCEEDED", "CANCELLED")


def test_a_deadline_ends_a_loop_inside_one_rule(start, signal_server, tmp_path):
    (tmp_path / "a.clp").write_text('(defrule mine "Mine." (explaining) (stage contexts) => (while TRUE))')
    front = start("rule_server", f"--signal-server={signal_server.address}", f"--rules={tmp_path}").ready()
    with Client(front.address) as client:
        with pytest.raises(DeadlineError):
            client.recognize(SAMPLE, explain=True, timeout_seconds=1)
        front.wait_for_requests(0)
        assert client.recognize(SAMPLE).spelling == "アカイツキ"


def test_sigterm_finishes_the_requests_in_hand_and_takes_no_more(start):
    behind = start("signal_server")
    front = start("rule_server", f"--signal-server={behind.address}").ready()
    with Client(front.address) as client:
        (call := LiveCall(client)).say()
        for server in (front, behind):
            server.process.terminate()
            wait_until(lambda server=server: not server.is_serving())
        with pytest.raises(UnavailableError), Client(front.address) as latecomer:
            latecomer.recognize(SAMPLE)
        assert call.say().spelling == " アカイツキ"
        assert [part.phonemes[-1].phoneme for part in call.end()] == ["pau"]
    assert [server.process.wait(PATIENCE_SECONDS) for server in (front, behind)] == [0, 0]


def test_32_clients_at_once_get_the_answers_of_one_at_a_time(address, client):
    def ask(client, number):
        samples = spoken(1 + number % 3)[200 * number :]
        options = {"sample_rate_hz": 16000, "explain": number % 2 == 0}
        if number % 4 == 3:
            return client.align(samples, "赤い月" * (1 + number % 3), **options) if number < 12 else None
        way = {"language": "en"} if number % 8 == 1 else {"integration": "close"} if number % 8 == 2 else {}
        return client.recognize(samples, **options, **way)

    def alone(number):
        with Client(address) as own:
            return ask(own, number)

    numbers = [number for number in range(64) if number % 4 != 3 or number < 12][:32]
    expected = [ask(client, number) for number in numbers]
    assert len({reading.phonemes for reading in expected}) == 32
    with ThreadPoolExecutor(32) as pool:
        assert list(pool.map(alone, numbers)) == expected


def test_past_capacity_a_call_is_refused_and_an_idle_one_loses_its_place(start, signal_server):
    front = start("rule_server", f"--signal-server={signal_server.address}", "--max-requests=2", "--idle-seconds=4")
    with Client(front.ready().address) as client:
        calls = [LiveCall(client) for _ in range(2)]
        for call in calls:
            call.say()
        with pytest.raises(BusyError, match="limit of 2 requests"):
            client.recognize(SAMPLE)
        assert front.is_serving()
        # The command line waits its turn, which comes when the silent streams are cancelled.
        assert run_command("recognize", SAMPLE, "--server", front.address).stdout.startswith("アカイツキ")
    assert front.statuses()[0] == "RESOURCE_EXHAUSTED"
    assert "CANCELLED" in front.statuses()
