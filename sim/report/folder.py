"""The result folder: tables, figures, the report and a manifest."""

from contextlib import suppress
from pathlib import Path

from market import InputError
from sim.records.record import Record
from sim.records.storage import read_manifest, whole, write_manifest
from sim.report.destination import check_destination
from sim.report.export import save_csv
from sim.report.figures import plots_of
from sim.report.page import render_page
from sim.report.style import as_png

REPORT = "report.html"


def save(results: Record, folder: Path, force: bool) -> Path:
    check_destination(folder, force)
    tables = dict(results.tables)  # read now, in case they come from this very folder
    try:
        _remove_earlier_results(folder)
        (folder / "data").mkdir(parents=True, exist_ok=True)
        for name, table in tables.items():
            save_csv(table, folder / f"{name}.csv")
            with whole(folder / "data" / f"{name}.parquet") as draft:
                table.to_parquet(draft.absolute(), index=False, compression="zstd")
        listed = {"tables": list(tables)}
        write_manifest(folder, results.command, results.settings, **listed)
        figures = write_report(results, folder)
        write_manifest(folder, results.command, results.settings, **listed, figures=figures)
    except OSError as error:
        raise InputError(f"cannot save to {folder}: {error.strerror or error}") from None
    return folder / REPORT


def _remove_earlier_results(folder: Path) -> None:
    """Those that its manifest lists, so that none can pass for a part of the new ones."""
    with suppress(InputError):
        manifest = read_manifest(folder)
        tables, figures = manifest.get("tables", []), manifest.get("figures", [])
        for pattern, names in [
            ("*.csv", tables),
            ("data/*.parquet", tables),
            ("figures/*.png", figures),
            ("figures/*.svg", figures),
        ]:
            for path in [path for path in folder.glob(pattern) if path.stem in names]:
                path.unlink()


def write_report(results: Record, folder: Path) -> list[str]:
    """Writes the page and its figures, and returns their names."""
    figures, images = folder / "figures", {}
    figures.mkdir(exist_ok=True)
    for plot in plots_of(results):
        (figures / f"{plot.name}.png").write_bytes(png := as_png(plot.figure))
        plot.figure.set_layout_engine(None)  # keep that layout, which is half the work
        plot.figure.savefig(figures / f"{plot.name}.svg")
        images[plot.name] = plot.caption, png
    with whole(folder / REPORT) as draft:
        draft.write_text(render_page(results, list(images.values())), encoding="utf-8")
    return list(images)
