"""A market of the visitor's own: in from a table or a file, and out as files."""

import io
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import solara

from market import InputError
from scenarios.uploads import LARGEST_UPLOAD, check_upload_size, load_upload
from scenarios.writing import to_toml
from sim.report.export import write_csv
from sim.report.folder import REPORT, write_report
from sim.ui.fleet_editor import FleetEditor
from sim.ui.lab import KEPT_ROUNDS, LiveModel
from sim.ui.live import market_plots
from sim.ui.widgets import DRAWING, Plots


@solara.component
def OwnMarket(model: LiveModel, version: int) -> None:
    lab, scenario = model.lab, model.setup.scenario
    # Each drop gets a fresh zone, which takes the same file again once it is mended. One state, so
    # that the zone is there by the time that the error is.
    (drops, error), set_outcome = solara.use_state((0, ""))

    def receive(file: Mapping[str, Any]) -> None:
        try:
            check_upload_size(file["name"], file["size"])
            lab.open(load_upload(file["name"], file["file_obj"].read(file["size"])))
        except InputError as refusal:
            set_outcome((drops + 1, str(refusal)))
        else:
            set_outcome((drops + 1, ""))

    invitation = (
        "Drop a fleet table (CSV, TSV, XLSX), a scenario TOML, a pglib-uc JSON or a MATPOWER case "
        "here, "
    )
    solara.FileDrop(f"{invitation}of up to {LARGEST_UPLOAD // 2**20} MB.", on_file=receive).key(
        f"drop {drops}"
    )
    if error:
        solara.Error(error, classes=["message"])
    solara.Text(f"The fleet of {scenario.name}", classes=["caption"])
    solara.Text(" ".join(scenario.notes), classes=["note"])
    FleetEditor(scenario, lambda edited: lab.change(scenario=edited, exception=None)).key(
        str(id(scenario))
    )

    solara.Text("Downloads", classes=["caption"])
    with solara.Row():
        solara.FileDownload(lambda: to_toml(model.market), "scenario.toml", "Scenario")
        solara.FileDownload(lambda: _zipped_tables(model), "tables.zip", "Tables")
        solara.FileDownload(lambda: _report(model), "report.html", "Report")
    solara.Text(
        f"Tables and report cover the live market's last {KEPT_ROUNDS:,} rounds.", classes=["note"]
    )
    Plots(lambda: market_plots(model.results(last=1)), [model, version])


def _zipped_tables(model: LiveModel) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, table in model.results().tables.items():
            with io.TextIOWrapper(archive.open(f"{name}.csv", "w"), "utf-8", newline="") as file:
                write_csv(table, file)
    return stream.getvalue()


def _report(model: LiveModel) -> bytes:
    with tempfile.TemporaryDirectory() as folder, DRAWING:
        write_report(model.results(), Path(folder))
        return Path(folder, REPORT).read_bytes()
