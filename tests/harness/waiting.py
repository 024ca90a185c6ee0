import time

PATIENCE_S = 180  # covers a first compilation on a busy machine; nothing waits this long unless it is broken


def eventually(probe, what):
    """The probe's first true answer."""
    deadline = time.monotonic() + PATIENCE_S
    while not (answer := probe()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.05)
    return answer
