"""Serves the app to this machine alone."""

import os
import socket
import sys
import warnings
import webbrowser

from market import InputError
from scenarios import Scenario

_HOST = "127.0.0.1"
# Solara reads these when it is imported.
_SOLARA = {
    "SOLARA_APP": "sim.ui.page",
    "SOLARA_MODE": "production",
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false",
    "SOLARA_TELEMETRY_SERVER_USER_ID": "none",
    "SOLARA_THEME_SHOW_BANNER": "false",
}

opening: list[Scenario] = []
"""The scenario with which each visitor starts."""


def serve(scenario: Scenario, port: int, open_browser: bool) -> None:
    try:
        listener = socket.create_server((_HOST, port))
    except (OSError, OverflowError) as error:
        raise InputError(f"cannot listen on port {port}: {error}. Try another --port.") from None
    opening.append(scenario)
    os.environ.update(_SOLARA)
    # One is about Mesa's code, and the other about embedding the page in another site.
    warnings.filterwarnings("ignore", message=".*found despite early return|Cookies with samesite")

    import uvicorn
    from solara.server.starlette import app

    from sim.studies.runs import clear

    clear("scarf")  # compiles now, if it must, so that no page waits for it
    address = f"http://{_HOST}:{listener.getsockname()[1]}"
    print(f"Breakeven is at {address}. Ctrl-C stops it.", file=sys.stderr, flush=True)
    if open_browser:
        webbrowser.open(address)
    config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=1)
    uvicorn.Server(config).run([listener])
