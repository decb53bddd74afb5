"""The result folder: tables, figures, the report and a manifest."""

import json
from pathlib import Path

from market import InputError
from sim.report.destination import check_destination
from sim.report.export import write_csv
from sim.report.figures import plots_of
from sim.report.page import render_page
from sim.results import Results
from sim.versions import versions

FORMAT_VERSION = 1


def save(results: Results, folder: Path, force: bool) -> Path:
    check_destination(folder, force)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _write_tables(results, folder)
        return _write_report(results, folder)
    except OSError as error:
        raise InputError(f"cannot save to {folder}: {error.strerror}") from None


def _write_tables(results: Results, folder: Path) -> None:
    for name, table in results.tables.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as stream:
            write_csv(table, stream)
    manifest = {
        "format_version": FORMAT_VERSION,
        "command": results.command,
        "tables": list(results.tables),
        "settings": results.settings,
        "versions": versions(),
    }
    (folder / "manifest.json").write_text(json.dumps(manifest, indent=1) + "\n", encoding="utf-8")


def _write_report(results: Results, folder: Path) -> Path:
    figures, images = folder / "figures", []
    figures.mkdir(exist_ok=True)
    for plot in plots_of(results):
        plot.figure.savefig(figures / f"{plot.name}.svg")
        plot.figure.savefig(png := figures / f"{plot.name}.png", dpi=150)
        images.append((plot.caption, png.read_bytes()))
    report = folder / "report.html"
    report.write_text(render_page(results, images), encoding="utf-8")
    return report
