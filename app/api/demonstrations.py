"""Blocks on simulated traffic. The API process plays the terminal, and tells the block what a real one would."""

import asyncio
import logging
import time
from contextlib import suppress
from datetime import UTC, datetime

from starlette.concurrency import run_in_threadpool

from app.api.service import Service
from app.jobs.blocks.states import UnknownBlock
from app.jobs.database import UNAVAILABLE
from app.live.answer import Answer
from app.live.events import Events, parse_events
from app.model.request import Request
from app.simulation.demo import demonstration
from app.simulation.settings import DAY_S
from app.simulation.terminal import Terminal

log = logging.getLogger(__name__)
_TICK_EVERY_S = 2  # of real time, so that the clock is seen to move
_PLAN_WAIT_S = 2
_RETRY_S = 1


async def start_demonstration(service: Service, name: str, speed: float, seed: int = 0) -> Answer:
    """Opens the block, and works it for a simulated day at `speed` times real time. Raises `BlockConflict`."""
    terminal = await run_in_threadpool(demonstration, seed, None, datetime.now(UTC).replace(microsecond=0))
    request = Request.model_validate(terminal.request)
    receipt = await service.write(service.blocks.open, name, request, [], False, True)
    task = asyncio.create_task(_Driver(service, name, receipt.block, terminal).run(receipt.answer, speed))
    service.demonstrations.add(task)
    task.add_done_callback(service.demonstrations.discard)
    return receipt.answer


class _Driver:
    """It ends when its block is closed or opened afresh, by whichever process."""

    def __init__(self, service: Service, name: str, block: int, terminal: Terminal) -> None:
        self._service, self._name, self._block, self._terminal = service, name, block, terminal

    async def run(self, answer: Answer, speed: float) -> None:
        try:
            await self._work(answer, speed)
        except UnknownBlock:
            pass
        except Exception:
            log.exception("the demonstration has failed", extra={"block": self._name})
        finally:  # also when the server shuts down
            with suppress(UnknownBlock, *UNAVAILABLE):
                await self._service.write(self._service.blocks.close, self._name, self._block)

    async def _work(self, answer: Answer, speed: float) -> None:
        terminal, due = self._terminal, time.monotonic()
        while (before_s := terminal.now_s) < DAY_S:
            events = terminal.advance(answer.model_dump(), before_s + _TICK_EVERY_S * speed) or terminal.tick()
            # Time that a slow answer has cost is not made up for, or the cranes would be seen to rush.
            due = max(due + (terminal.now_s - before_s) / speed, time.monotonic())
            await asyncio.sleep(due - time.monotonic())
            answer = await self._tell(parse_events({"events": events}))

    async def _tell(self, events: Events) -> Answer:
        service = self._service
        while True:
            try:
                receipt = await service.write(service.blocks.tell, self._name, events, True, self._block)
            except UNAVAILABLE:
                await asyncio.sleep(_RETRY_S)
            else:
                return await service.answer_with_plan(self._name, receipt, _PLAN_WAIT_S)
