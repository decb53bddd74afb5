"""What a workbook holds beside its values: formulas, and formats that show a unit."""

import zipfile

import openpyxl
import pytest

from market import InputError
from scenarios import load_scenario

BY_XLSXWRITER = '<calcPr calcId="124519" fullCalcOnLoad="1"/>'
BY_EXCEL = '<calcPr calcId="191029"/>'


def save(path, heading, value, number_format="General"):
    book = openpyxl.Workbook()
    for row in (["name", "capacity", "marginal_cost", heading], ["A", 400, 20, value]):
        book.active.append(row)
    book.active["D2"].number_format = number_format
    book.save(path)
    return path


def with_formula(folder, heading, saved, calculation, program="Microsoft Excel"):
    """openpyxl saves no value with a formula, so the parts are written as other programs would."""
    with zipfile.ZipFile(save(folder / "plain.xlsx", heading, 777)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    sheet, book = "xl/worksheets/sheet1.xml", "xl/workbook.xml"
    parts[sheet] = parts[sheet].replace("<v>777</v>", f"<f>B2*2</f><v>{saved}</v>")
    parts[book] = f"{parts[book].partition('<calcPr')[0]}{calculation}</workbook>"
    parts["docProps/app.xml"] = f"<Properties><Application>{program}</Application></Properties>"
    with zipfile.ZipFile(folder / "fleet.xlsx", "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return folder / "fleet.xlsx"


@pytest.mark.parametrize(
    ("heading", "calculation", "program", "message"),
    [
        ("startup_cost", BY_XLSXWRITER, "Microsoft Excel", "row 2, column D.*no saved value"),
        ("startup_cost", '<calcPr calcMode="manual" calcOnSave="0"/>', "", "no saved value"),
        ("startup_cost", "<calcPr/>", "LibreOffice/7.6", "no saved value"),
        ("firm", BY_XLSXWRITER, "", "no saved value"),
        ("Start fee", BY_XLSXWRITER, "", "might be the startup_cost"),
    ],
)
def test_a_zero_that_was_never_calculated_is_refused(
    tmp_path, heading, calculation, program, message
):
    with pytest.raises(InputError, match=message):
        load_scenario(with_formula(tmp_path, heading, 0, calculation, program))


@pytest.mark.parametrize(
    ("heading", "saved", "calculation"),
    [("startup_cost", 0, BY_EXCEL), ("startup_cost", 800, BY_XLSXWRITER), ("X", 0, BY_XLSXWRITER)],
)
def test_a_calculated_or_unused_formula_is_no_fault(tmp_path, heading, saved, calculation):
    market = load_scenario(with_formula(tmp_path, heading, saved, calculation))
    assert market.costs[0].startup == saved


@pytest.mark.parametrize(
    ("heading", "value", "number_format", "expected"),
    [
        ("min_output", 40, "0.0_%", 40),
        ("min_output", 40, "#,##0_%_);(#,##0)_%", 40),
        ("min_output", 40, "0*%", 40),
        ("min_output", 40.5, "# ?/?", 40.5),
        ("min_output", 40, "0.00E+00", 40),
        ("min_output", 0.25, '0%" of most"', 100),
        ("min_output", 25, '0"%"', 100),
        ("min_output", 25, r"0\%", 100),
        ("min_output", 40000, r"0\ \k\W", 40),
        ("min_output", 40000, '0" k""W"', 40),
        ("min_output", 40000, "#,##0 [$kW]", 40),
        ("min_output", 40500, '#,##0.0," MW"', 40.5),
        ("min_output", 40, '[>=1000]0.0," GW";0" MW"', 40),
        ("ramp_up_limit", 0.01, '0%"/min"', 240),
        ("startup_cost", 45000, '#,##0,"k"', 45000),
        ("startup_cost ($)", 45000, '"$"#,##0,"K"', 45000),
        ("startup_cost", 45, '0" k€"', 45000),
        ("startup_cost", 45.25, '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_)', 45.25),
        ("startup_cost", 45.25, "#,##0.00\\ [$€-407];[Red]-#,##0.00\\ [$€-407]", 45.25),
    ],
)
def test_a_format_gives_the_unit_that_it_shows(tmp_path, heading, value, number_format, expected):
    save(tmp_path / "fleet.xlsx", heading, value, number_format)
    scenario = "format_version = 1\nfleet = { file = 'fleet.xlsx', convert_units = true }"
    (tmp_path / "market.toml").write_text(scenario)
    [unit] = load_scenario(tmp_path / "market.toml").suppliers
    assert getattr(unit, heading.split()[0]) == expected


@pytest.mark.parametrize(
    ("heading", "number_format", "message"),
    [
        ("startup_cost (k$)", "#,##0,", "45000, shown as 45: clear the format"),
        ("startup_cost", '0"k"', "shown as 45000k"),
        ("min_up_time", '0" min"', "shown as 45000min"),
        ("startup_cost", '0" $/MW"', "does not fit"),
        ("startup_cost ($)", "0 [$€-407]", r"has \$, and .* has €"),
    ],
)
def test_a_format_that_leaves_a_doubt_is_refused(tmp_path, heading, number_format, message):
    with pytest.raises(InputError, match=message):
        load_scenario(save(tmp_path / "fleet.xlsx", heading, 45000, number_format))
