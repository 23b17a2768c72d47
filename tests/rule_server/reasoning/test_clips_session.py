import threading
from contextlib import suppress

import clips

from rule_server.reasoning.clips_session import ClipsSession
from tests.support import PATIENCE_SECONDS


def test_another_thread_can_halt_a_loop_inside_one_rule():
    is_looping = threading.Event()
    session = ClipsSession({"started": is_looping.set})
    session.environment.build("(defrule endless => (started) (while TRUE do (+ 1 1)))")

    def run():
        with suppress(clips.CLIPSError):
            session.environment.eval("(run)")

    (runner := threading.Thread(target=run, daemon=True)).start()
    assert is_looping.wait(PATIENCE_SECONDS)
    runner.join(0.1)
    assert runner.is_alive()
    session.halt()
    runner.join(PATIENCE_SECONDS)
    assert not runner.is_alive()
