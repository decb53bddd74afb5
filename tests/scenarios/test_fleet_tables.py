"""Fleet tables as people save them: the same market, or a refusal that names the cause."""

import openpyxl
import pytest

from market import InputError
from scenarios import load_scenario

HEADER = "name,capacity,min_output,startup_cost,marginal_cost\n"
ROWS = "Kraftwerk Süd,1200,300,45000.5,21.25\nGas,80,0,900,-3\n"
CLEAN = HEADER + ROWS
FLEET = [("Kraftwerk Süd", 1200, 300, 45000.5, 21.25), ("Gas", 80, 0, 900, -3)]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def fleet_of(scenario):
    return [
        (unit.name, unit.capacity, unit.min_output, cost.startup, cost.marginal)
        for unit, cost in zip(scenario.fleet.units, scenario.costs, strict=True)
    ]


@pytest.fixture
def load(tmp_path):
    """Reads a text, bytes or a workbook's sheets; through a scenario if there are settings."""

    def load(content, settings=""):
        path = tmp_path / ("fleet.xlsx" if isinstance(content, dict) else "fleet.csv")
        if isinstance(content, dict):
            save_workbook(path, content)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        if not settings:
            return load_scenario(path)
        text = f"format_version = 1\n[fleet]\nfile = '{path.name}'\n{settings}"
        (tmp_path / "market.toml").write_text(text, encoding="utf-8")
        return load_scenario(tmp_path / "market.toml")

    return load


def save_workbook(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


SHEET = [HEADER.strip().split(","), *FLEET]
SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-le"),
    "code page": CLEAN.encode("cp1252"),
    "decomposed accents": CLEAN.replace("ü", "u\u0308"),
    "semicolons and decimal commas": GERMAN,
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "title": "Our fleet, 2026\nDraft 3\n\n" + CLEAN,
    "footnote": CLEAN + "\nSource: annual report\n",
    "empty rows and columns": ",,,,,,\n" + "".join(f",{line},\n\n" for line in CLEAN.splitlines()),
    "totals": CLEAN + "Total,1280,300,45900.5,\n",
    "totals without a label": CLEAN + ",1280,,,\n",
    "subtotals": HEADER + ROWS.replace("\nGas", "\nSubtotal coal,1200,300,,\nGas"),
    "units in the header": "UNIT, Pmax [MW] ,p_min_MW,Start-up cost ($),Variable Cost $/MWh\n"
    + ROWS,
    "a row of units": HEADER + ",MW,MW,$,$/MWh\n" + ROWS,
    "a header in two rows": ",,Minimum,Start-up,Marginal\nName,Capacity,output,cost,cost\n" + ROWS,
    "the paper's letters": "supplier,k,m,f,b\n" + ROWS,
    "no heading for names": CLEAN.removeprefix("name"),
    "currency and thousands": HEADER
    + 'Kraftwerk Süd,"1,200",300,"$45,000.50",$21.25\nGas,80 MW,0,$ 900,($3.00)\n',
    "euros and thousands": GERMAN.replace("45000,5", "45.000,50 €").replace("1200", "1\u00a0200"),
    "typographic minus and exponent": CLEAN.replace("-3", "−3").replace("1200", "1.2E+03"),
    "all in kW": "name,Pmax (kW),Pmin (kW),start cost (k$),cost (ct/kWh)\n"
    "Kraftwerk Süd,1200000,300000,45.0005,2.125\nGas,80000,0,0.9,-0.3\n",
    "minimum as a share": CLEAN.replace("min_output", "min_output (%)").replace(",300,", ",25,"),
    "across the columns": "Table 2\n\n"
    + "\n".join("\t".join(map(str, line)) for line in zip(*SHEET, strict=True)),
    "workbook": {"Read me": [["Our units"]], "Units": [["Title"], [], *SHEET]},
    "workbook with text cells": {"A": [[None, *line.split(";")] for line in GERMAN.splitlines()]},
    "workbook across": {"A": list(zip(*SHEET, strict=True))},
}


@pytest.mark.parametrize("form", SAME)
def test_each_form_gives_the_same_fleet(load, form):
    assert fleet_of(load(SAME[form])) == FLEET


def test_the_papers_table_can_be_pasted(load):
    pasted = (
        "TABLE I. MODIFIED SCARF EXAMPLE\n\nUnit\tSmokeStack\tHighTech\tMedTech\n"
        "Capacity\t16\t7\t6\nMinimum Output\t0\t0\t2\nStartup Cost\t53\t30\t0\n"
        "Marginal Cost\t3\t2\t7\n# of units\t6\t5\t5\n"
    )
    assert load(pasted).suppliers == load_scenario("scarf").suppliers


@pytest.mark.parametrize(
    ("name", "encoding"), [("Łaziska Górne", "cp1250"), ("Конаковская ГРЭС", "cp1251")]
)
def test_other_code_pages_are_found_and_named(load, name, encoding):
    content = CLEAN.replace("Kraftwerk Süd", name).encode(encoding)
    assert "code page" in load(content).notes[0]
    assert fleet_of(load(content))[1] == FLEET[1]
    assert load(content, f"encoding = '{encoding}'").fleet.names[0] == name


PLAIN = HEADER + "A,1200,0,5,2\nB,80,0,0,3\n"
PLAIN_FLEET = [("A", 1200, 0, 5, 2), ("B", 80, 0, 0, 3)]
TWO_CAPACITIES = "name,capacity,Pmax,startup_cost,marginal_cost\nA,9,1200,5,2\nB,9,80,0,3\n"
AMBIGUOUS = [
    (PLAIN.replace("1200", '"1,200"'), "row 2, column B.*1200 or 1.2", "decimal = '.'"),
    (PLAIN.replace(",", ";").replace("1200", "1.200"), "1.2 or 1200", "decimal = ','"),
    (TWO_CAPACITIES, "'capacity' and 'Pmax' could each", "columns.capacity = 'Pmax'"),
    (
        PLAIN.replace("capacity", "capacity (kW)").replace("0,0,", "0000,0,"),
        "has kW, and .* has MW or no unit",
        "convert_units = true",
    ),
    (
        "name,size (kW),Startup,marginal cost ($)\nA,1200000,5,2\nB,80000,0,3\n",
        "has kW, and .* has MW or no unit",
        "convert_units = true",
    ),
    (PLAIN.replace(",80,", ",80000 kW,"), "has kW", "convert_units = true"),
    (PLAIN.replace("min_output", "min_ouput"), "might be the min_output", "ignore = ['min_ouput']"),
    (PLAIN + "Total,999,0,5,5\n", "row 4 may be a total", "totals = true"),
    ("In kW\n" + PLAIN, "row 1 speaks of kW", "skip_rows = [1]"),
    (PLAIN + "#C,10,0,0,1\n", "commented out", "skip_rows = [4]"),
    (
        PLAIN.replace("marginal_cost", "marginal_cost ($/MMBtu)")
        .replace(",2\n", ",1\n")
        .replace(",3\n", ",1.5\n"),
        r"is in '\$/MMBtu'",
        "columns.marginal_cost = 'marginal_cost ($/MMBtu) * 2'",
    ),
    (
        {"Old": SHEET, "New": [SHEET[0], *PLAIN_FLEET]},
        "'Old', 'New' could each",
        "sheet = 'New'",
    ),
]


@pytest.mark.parametrize(("content", "cause", "setting"), AMBIGUOUS, ids=lambda v: str(v)[:20])
def test_an_ambiguity_is_refused_with_the_setting_that_settles_it(load, content, cause, setting):
    with pytest.raises(InputError, match=cause) as refusal:
        load(content)
    assert setting.partition(" =")[0] in str(refusal.value)
    assert fleet_of(load(content, setting)) == PLAIN_FLEET


def test_a_supplier_may_be_called_total(load):
    assert load(PLAIN + "Total Gas 2,50,0,1,4\n").fleet.names == ("A", "B", "Total Gas 2")
    assert load(PLAIN + "Total,50,0,1,4\n", "totals = false").fleet.names == ("A", "B", "Total")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN.replace("1200", "1,200"), "row 2 has 6 cells, and the header 5"),
        (PLAIN.replace("1200,0,", "1200,"), "row 2 has 4 cells"),
        (PLAIN.replace("1200", "1200¹"), "not a number"),
        (PLAIN.replace("1200", "NaN"), "'NaN' is not a number"),
        (PLAIN.replace("1200", "1200 $"), "does not fit"),
        (PLAIN.replace(",5,", ",$5,").replace(",3\n", ",3 €\n"), r"has \$, and .* has €"),
        (GERMAN.replace("21,25", "21.25"), "decimal point.*decimal comma"),
        (PLAIN.replace("A,", '"A,'), "quote from row 2"),
        (PLAIN.replace("marginal_cost", "colour"), "no column gives the marginal_cost"),
        ("name,capacity,a,b,c\nA,10,1,2,3\n", "coefficient of a cost curve"),
        ("name,capacity,count,marginal_cost\nA,1,1000000000,2\n", "count = .*100000"),
        (CLEAN.encode().replace(b"Gas", "Gäö".encode() + b"\xff"), "line 3 is not UTF-8"),
        (HEADER, "nothing under them"),
        ("", "holds no table"),
        ("1,2,3\n4,5,6\n", "found no headings"),
        (b"PK\x03\x04 broken", "cannot be read as an .xlsx"),
        ({"A": [SHEET[0], ["A", "=8*2", 0, 0, 1]]}, "formula with no saved value"),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_a_bad_table_is_refused(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


def test_all_faults_are_listed_with_file_row_and_column(load):
    with pytest.raises(InputError) as refusal:
        load(HEADER + "A,10,0,,2\nB,ten,0,1,2\nA,10,0,-1,2\nC,5,6,0,1\n")
    head, *faults = str(refusal.value).split("\n  ")
    assert head.endswith("fleet.csv has 4 faults:")
    assert faults == [
        "row 2, column D ('startup_cost'), supplier 'A': the cell is blank",
        "row 3, column B ('capacity'), supplier 'B': 'ten' is not a number",
        "row 4, column D ('startup_cost'), supplier 'A': startup_cost = -1.0: "
        "should be greater than or equal to 0",
        "row 5, supplier 'C': min_output 6 is above capacity 5",
    ]


def test_the_notes_say_what_was_read_ignored_and_assumed(load):
    assert load("Unit,Fuel,Pmax [MW],marginal_cost\nA,gas,10,2\n").notes == [
        "fleet.csv: read 'Unit' as name, 'Pmax [MW]' as capacity, marginal_cost; ignored 'Fuel'; "
        "assumed min_output = 0, which has no column; "
        "assumed startup_cost = 0, which has no column."
    ]


def test_a_share_that_only_the_cell_format_shows_is_a_share(tmp_path):
    book = openpyxl.Workbook()
    for row in (SHEET[0], ["A", 200, 0.25, 5, 2]):
        book.active.append(row)
    book.active["C2"].number_format = "0%"
    book.save(tmp_path / "fleet.xlsx")
    assert fleet_of(load_scenario(tmp_path / "fleet.xlsx")) == [("A", 200, 50, 5, 2)]


def test_a_table_holds_the_fields_of_a_day(load):
    [plain, curved] = load(
        "name;capacity;marginal_cost;Ramp up (MW/min);Min up time [h];must_run;"
        "piecewise_production\n"
        "A;10;2;0.5;3;yes;\n"
        'B;10;;;;;[{"mw": 0, "cost": 1}, {"mw": 10, "cost": 31}]\n'
    ).suppliers
    assert (plain.ramp_up_limit, plain.time_up_minimum, plain.must_run) == (30, 3, True)
    assert (curved.ramp_up_limit, curved.piecewise_production[1].cost) == (None, 31)


def test_columns_can_be_multiplied_but_hold_no_code(load):
    table = "id,Size-MW,Heat rate,Fuel,VOM $/MWh\nA,10,7.5,gas,2\nB,20,10,Coal,1\n"
    settings = "values.Fuel = {gas = 4, coal = 2}\n[fleet.columns]\ncapacity = 'Size-MW'\n"
    formulas = "marginal_cost = 'heat rate × Fuel + VOM $/MWh'\nmin_output = 'Size-MW / 4 - 0.5'"
    assert fleet_of(load(table, settings + formulas)) == [
        ("A", 10, 2, 0, 32),
        ("B", 20, 4.5, 0, 21),
    ]
    with pytest.raises(InputError, match="unknown column 'print"):
        load(table, settings + "marginal_cost = 'print(1)'")
    with pytest.raises(InputError, match="row 2, supplier 'A': 'Size-MW / 0' has no value"):
        load(table, settings + "marginal_cost = 'Size-MW / 0'")


def test_a_file_past_the_size_limit_is_refused(load, monkeypatch):
    monkeypatch.setattr("scenarios.text.LARGEST_FILE", len(PLAIN) - 1)
    with pytest.raises(InputError, match="larger than the limit"):
        load(PLAIN)


def test_a_formula_reads_a_percentage_alike_in_a_csv_and_in_a_workbook(load, tmp_path):
    header = ["name", "capacity", "startup_cost", "fuel", "efficiency"]
    formula = "columns.marginal_cost = 'fuel / efficiency'"
    assert load(",".join(header) + "\nA,10,0,10,40%\n", formula).costs[0].marginal == 25
    load({"Units": [header, ["A", 10, 0, 10, 0.4]]}, formula)
    book = openpyxl.load_workbook(tmp_path / "fleet.xlsx")
    book["Units"]["E2"].number_format = "0%"
    book.save(tmp_path / "fleet.xlsx")
    assert load_scenario(tmp_path / "market.toml").costs[0].marginal == 25


def test_one_ramp_rate_limits_both_ways_if_it_states_its_unit(load):
    table = "name,capacity,marginal_cost,{}\nA,100,2,0.5\n".format
    for heading, limit in [("Ramp rate (MW/min)", 30), ("Ramp [MW/h]", 0.5)]:
        [unit] = load(table(heading)).suppliers
        assert (unit.ramp_up_limit, unit.ramp_down_limit) == (limit, limit)
