"""`twincrane serve`: the API, and the workers that it keeps running."""

import asyncio
import gc
import ipaddress
import logging
import signal
import socket
import sys
from types import FrameType

import uvicorn

from app.api.application import create_app
from app.api.demonstrations import start_demonstration
from app.api.service import Service
from app.jobs.migrate import open_database
from app.jobs.supervisor import Supervisor
from app.settings import Settings, SetupError

log = logging.getLogger(__name__)
_DEMONSTRATION = "demonstration"


class _Server(uvicorn.Server):
    def __init__(self, service: Service, supervisor: Supervisor, demonstration_speed: float | None = None) -> None:
        config = uvicorn.Config(
            create_app(service),
            log_config=None,
            access_log=False,
            ws="none",
            timeout_graceful_shutdown=5,
            timeout_keep_alive=service.settings.keep_alive_s,
        )
        super().__init__(config)
        self._service, self._supervisor = service, supervisor
        self._demonstration_speed = demonstration_speed

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        if self._demonstration_speed:
            await start_demonstration(self._service, _DEMONSTRATION, self._demonstration_speed)
        await super().startup(sockets)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        await super().shutdown(sockets)
        for task in self._service.demonstrations:
            task.cancel()
        await asyncio.gather(*self._service.demonstrations, return_exceptions=True)

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self._service.release_callers()
        self._supervisor.stop()
        super().handle_exit(sig, frame)


def serve(settings: Settings, host: str, port: int, workers: int, demonstration_speed: float | None = None) -> None:
    """Returns after SIGTERM or SIGINT, once its workers have left. With a speed, it runs a demonstration block."""
    with _bind(settings, host, port) as listener:
        service = Service(open_database(settings), settings)
        supervisor = Supervisor(workers, settings)
        server = _Server(service, supervisor, demonstration_speed)
        # uvicorn raises the signal again once it has stopped, which would otherwise cut the clean-up short.
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, server.handle_exit)
        supervisor.start()
        gc.freeze()  # a full collection of the libraries' objects would hold up every call for 0.1 s
        listener.listen()
        address = f"[{host}]" if ":" in host else host
        url = f"http://{address}:{listener.getsockname()[1]}"
        log.info("listening", extra={"url": url, "workers": workers})
        if demonstration_speed:
            view = f"{url}{settings.root_path}/?view=blocks&block={_DEMONSTRATION}"
            print(f"Watch the block at {view} and end it with Ctrl-C.", flush=True)
        try:
            server.run([listener])
        finally:
            supervisor.stop()
            service.pool.close()
            supervisor.join()
            service.blocks.save_snapshots()
            service.store.database.engine.dispose()


def _bind(settings: Settings, host: str, port: int) -> socket.socket:
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(
            host, port, type=socket.SOCK_STREAM, proto=socket.IPPROTO_TCP
        )[0]
        if not (ipaddress.ip_address(address[0]).is_loopback or settings.keys or settings.allow_no_keys):
            raise SetupError(
                f"Anyone who can reach {host} could use the service. "
                "Set TWINCRANE_API_KEYS, or TWINCRANE_ALLOW_NO_KEYS=true if something else guards it."
            )
        listener = socket.socket(family, kind, protocol)
        if sys.platform != "win32":  # there it would let two servers share the port
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
    except (OSError, UnicodeError) as error:
        raise SetupError(f"Cannot listen on {host} port {port}: {error}. See --host and --port.") from None
    return listener
