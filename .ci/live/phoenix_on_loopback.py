"""Runs `phoenix serve`, whose gRPC port would otherwise listen on every interface."""

import sys
from importlib import import_module
from importlib.metadata import entry_points
from typing import Any


def main() -> None:
    server = import_module("grpc.aio._server").Server
    add_port = server.add_insecure_port

    def add_loopback_port(self: Any, address: str) -> Any:
        return add_port(self, address.replace("[::]", "127.0.0.1"))

    server.add_insecure_port = add_loopback_port
    sys.argv[1:] = ["serve"]
    entry_points(group="console_scripts")["phoenix"].load()()


if __name__ == "__main__":
    main()
