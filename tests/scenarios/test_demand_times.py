"""Load files as system operators export them. Each is made here from demands that are known."""

import re
import tomllib
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

import sim
from market import InputError
from scenarios import load_scenario
from tests.scenarios.test_fleet_tables import save_workbook

HOUR = timedelta(hours=1)
BERLIN, NEW_YORK, LONDON = map(ZoneInfo, ["Europe/Berlin", "America/New_York", "Europe/London"])
HERON = "name,capacity,marginal_cost,startup_cost\nHeron,400,20,1000\n"
TWO_UNITS = "name,capacity,marginal_cost\nHeron,100,20\nSwift,200,70\n"
ZONES = (
    "time,zone,load\n2031-03-14 00:00,Vale,50\n2031-03-14 00:00,Moor,40\n"
    "2031-03-14 01:00,Vale,70\n2031-03-14 01:00,Moor,50\n"
)
SETTING = re.compile(r"set ([a-z_.]+ = .*?)(?=; or |, or |$)", re.MULTILINE)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def read(content, *settings, form="day", file="load.csv", units=HERON):
    """The market, through a scenario with these lines of TOML."""
    if content is not None:
        Path(file).write_text(content, encoding="utf-8")
    Path("units.csv").write_text(units)
    table = ", ".join([f'file = "{file}"', *settings])
    Path("case.toml").write_text(
        f'format_version = 1\nfleet = "units.csv"\ndemand = {{ {form} = {{ {table} }} }}\n'
    )
    return load_scenario("case.toml")


def demand(*arguments, form="day", **options):
    return getattr(read(*arguments, form=form, **options).demand, form)


def refusal(*arguments, **options):
    with pytest.raises(InputError) as error:
        read(*arguments, **options)
    return str(error.value)


def level(time):
    """Unlike in any hour nearby."""
    return 100 + int(time.timestamp()) // 3600 % 97


def hours_of(day, zone, days=1):
    start, end = (
        datetime.combine(date.fromisoformat(day) + timedelta(n), datetime.min.time(), zone)
        for n in (0, days)
    )
    return [start.astimezone(UTC) + n * HOUR for n in range((end.astimezone(UTC) - start) // HOUR)]


def export(header, row, day, zone, minutes):
    """Three days around `day`. `row` takes a step's start, end, number in its day and MW."""
    lines, size = [header], 60 // minutes
    for shift in (-1, 0, 1):
        hours = hours_of(str(date.fromisoformat(day) + timedelta(shift)), zone)
        for number in range(len(hours) * size):
            start, end = (hours[0] + n * timedelta(minutes=minutes) for n in (number, number + 1))
            power = level(start) + 2 * (number % size) - (size - 1)  # whose mean is the level
            lines.append(row(start.astimezone(zone), end.astimezone(zone), number + 1, power))
    return "\n".join(filter(None, lines)) + "\n"


def entsoe(start, end, _, mw):
    row = f'"{start:%d.%m.%Y %H:%M} - {end:%d.%m.%Y %H:%M}","{mw}"'
    if start.utcoffset() < end.utcoffset():
        row += "".join(
            f'\n"{start:%d.%m.%Y} 02:{m:02} - {end:%d.%m.%Y} 03:00",""' for m in (0, 15, 30, 45)
        )
    return row


def nyiso(start, _, __, mw):
    zones = [("CAPITL", 61757, mw - 30), ("WEST", 61752, 30)]
    return "\n".join(f'"{start:%m/%d/%Y %H:%M:%S}","{start:%Z}","{n}",{p},{x}' for n, p, x in zones)


def pjm(start, _, __, mw):
    times = ",".join(
        f"{t.month}/{t.day}/{t:%Y %I:%M:%S %p}" for t in (start.astimezone(UTC), start)
    )
    return "\n".join(f"{times},{z},{x}" for z, x in [("AE", mw - 30), ("BC", 30), ("RTO", mw)])


def serial(time):
    return f"{(time.replace(tzinfo=None) - datetime(1899, 12, 30)) / timedelta(1):.6f}"


SYDNEY = ZoneInfo("Etc/GMT-10")
EXPORTS = {
    "AEMO": (
        "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP",
        lambda s, e, n, mw: f"VIC1,{e:%Y/%m/%d %H:%M:%S},{mw},{n}",
        SYDNEY,
        5,
    ),
    "AEMO by hour": (
        "SETTLEMENTDATE,TOTALDEMAND",
        lambda s, e, n, mw: f"{e:%Y/%m/%d %H:%M},{mw}",
        SYDNEY,
        60,
    ),
    "OPSD": (
        "utc_timestamp,DE_load_actual",
        lambda s, e, n, mw: f"{s:%Y-%m-%dT%H:%M:%SZ},{mw}",
        UTC,
        15,
    ),
    "ENTSO-E": ('"Time (CET/CEST)","Actual Total Load [MW] - BZN|DE-LU"', entsoe, BERLIN, 15),
    "ENTSO-E MTU": (
        "MTU,Area,Actual Total Load (MW)",
        lambda s, e, n, mw: f"{s:%d/%m/%Y %H:%M:%S (%Z)} - {e:%d/%m/%Y %H:%M:%S (%Z)},BZN|DE,{mw}",
        BERLIN,
        60,
    ),
    "gridstatus": (
        ",Time,Interval Start,Interval End,Load",
        lambda s, e, n, mw: f"{n},{s},{s},{e},{mw}",
        NEW_YORK,
        5,
    ),
    "NYISO": (
        '"Time Stamp","Time Zone","Name","PTID","Load"',
        nyiso,
        NEW_YORK,
        30,
        'zones = "all"',
    ),
    "PJM": (
        "datetime_beginning_utc,datetime_beginning_ept,load_area,mw",
        pjm,
        NEW_YORK,
        60,
        'zones = ["RTO"]',
        'ignore = ["datetime_beginning_utc"]',
    ),
    "ERCOT": (
        "OperDay,HourEnding,Load,DSTFlag",
        lambda s, e, n, mw: f"{s:%m/%d/%Y},{s.hour + 1:02}:00,{mw},{'NY'[s.fold]}",
        NEW_YORK,
        60,
    ),
    "ERCOT archive": (
        "Hour Ending,ERCOT",
        lambda s, e, n, mw: f"{s:%m/%d/%Y} {s.hour + 1:02}:00{' DST' * s.fold},{mw}",
        NEW_YORK,
        60,
        'columns.demand = "ERCOT"',
    ),
    "ERCOT intervals": (
        "DeliveryDate,DeliveryHour,DeliveryInterval,Load",
        lambda s, e, n, mw: f"{s:%m/%d/%Y},{s.hour + 1},{s.minute // 15 + 1},{mw}",
        NEW_YORK,
        15,
    ),
    "ISO-NE": (
        "Date,Hr_End,Load",
        lambda s, e, n, mw: f"{s:%d-%b-%y},{s.hour + 1:02}{'X' * s.fold},{mw}",
        NEW_YORK,
        60,
    ),
    "NESO": (
        "SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND",
        lambda s, e, n, mw: f"{s:%d-%b-%Y},{n},{mw}",
        LONDON,
        30,
        'columns.demand = "ND"',
    ),
    "RTS-GMLC": (
        "Year,Month,Day,Period,1,2",
        lambda s, e, n, mw: f"{s.year},{s.month},{s.day},{n},{mw - 9},9",
        UTC,
        5,
        'columns.demand = "1 + 2"',
    ),
    "SMARD": (
        "Datum;Anfang;Ende;Load [MWh]",
        lambda s, e, n, mw: f"{s:%d.%m.%Y;%H:%M};{e:%H:%M};{mw / 4}".replace(
            f"{mw / 4}", f"{mw / 4}".replace(".", ",")
        ),
        BERLIN,
        15,
    ),
    "hour and minute": (
        "year,month,day,hour,minute,load",
        lambda s, e, n, mw: f"{s:%Y,%m,%d,%H,%M},{mw}",
        BERLIN,
        30,
    ),
    "unknown headings": ("Tag,Stunde,load", lambda s, e, n, mw: f"{s:%Y%m%d},{n},{mw}", BERLIN, 60),
    "dates alone": ("date,load", lambda s, e, n, mw: f"{s:%d %B %Y},{mw}", BERLIN, 60),
    "merged dates": (
        "date,time,load",
        lambda s, e, n, mw: f"{f'{s:%Y-%m-%d}' * (n == 1)},{s:%H:%M}-{e:%H:%M},{mw}",
        UTC,
        30,
    ),
    "00:00 for 24:00": (
        "date,time,load",
        lambda s, e, n, mw: f"{s:%Y-%m-%d},{e:%H:%M},{mw}",
        UTC,
        15,
    ),
    "military": (
        "date,time,load",
        lambda s, e, n, mw: f"{s:%Y-%m-%d},{s.hour * 100 + s.minute},{mw}",
        UTC,
        15,
    ),
    "serial numbers": ("when,load", lambda s, e, n, mw: f"{serial(s)},{mw}", UTC, 15),
    "Unix time": ("x,load", lambda s, e, n, mw: f"{s.timestamp():.0f},{mw}", UTC, 30),
    "no header": ("", lambda s, e, n, mw: f"{s.isoformat()};{mw},0", BERLIN, 15),
}
CHANGES = {
    BERLIN: ["2031-03-30", "2031-10-26"],
    LONDON: ["2031-03-30", "2031-10-26"],
    NEW_YORK: ["2031-03-09", "2031-11-02"],
}


@pytest.mark.parametrize(
    ("name", "day"),
    [
        (name, day)
        for name, each in EXPORTS.items()
        for day in ["2031-02-03", *CHANGES.get(each[2], [])]
    ],
)
def test_an_export_gives_its_hours_whole_or_for_one_date(name, day):
    header, row, zone, minutes, *settings = EXPORTS[name]
    content = export(header, row, day, zone, minutes)
    eve = str(date.fromisoformat(day) - timedelta(1))
    assert demand(content, *settings, form="profile") == list(map(level, hours_of(eve, zone, 3)))
    assert demand(content, *settings, f"date = {day}") == list(map(level, hours_of(day, zone)))


@pytest.mark.parametrize("header", ["Time,Name,Load", ",Name,load"])
def test_four_quarters_are_one_hour(header):
    rows = "".join(f"2031-03-14 00:{minute:02},Vale,100\n" for minute in (0, 15, 30, 45))
    market = read(f"{header}\n{rows}")
    assert market.day == [100]
    assert "averaged steps of 15 minutes to hours" in market.notes[-1]
    assert sim.clear(market, schemes="marginal").markets["total_cost"].tolist() == [3000]


def test_zones_that_are_added_up_clear_as_two_hours():
    summed = SETTING.search(refusal(ZONES))[1]
    results = sim.clear(read(ZONES, summed, units=TWO_UNITS), schemes="marginal")
    assert results.markets["total_cost"].tolist() == [5200]
    assert results["prices"]["price"].tolist() == [20, 70]


def test_a_time_and_a_value_need_no_header(run):
    read("2031-03-14 00:00,100\n2031-03-14 01:00,120\n")
    printed = run(
        "sweep", "units.csv", "--demand", "load.csv", "--scheme", "ac", "--format", "json"
    )
    assert re.findall(r'"demand": ?([\d.]+)', printed.out) == ["100.0", "120.0"]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("time,load\n23:00,5\n00:00,6\n01:00,7\n", [5, 6, 7]),
        ("time,load\n11 PM,5\n12 AM,6\n1 AM,7\n", [5, 6, 7]),
        ("time,load\nMon 23:30,5\nTue 00:30,6\n", [5, 6]),
        ("time,load\n14. März 2031 00:00,5\n14. März 2031 00:30,7\n", [6]),
        ("hour,load\n0,5\n0.5,7\n1,8\n1.5,8\n", [6, 8]),
        ("minute,load\n30,5\n60,7\n", [6]),
        ("time,00:00,00:30,01:00,01:30\nload,5,7,8,8\n", [6, 8]),
        ("period,load\nnight,5\npeak,9\n", [5, 9]),
        ("day,hour,load\n1,1,5\n1,2,6\n1,3,7\n2,1,8\n2,2,9\n", [5, 6, 7, 8, 9]),
        (",load\n0,5\n1,6\n2,7\n9,8\n", [5, 6, 7, 8]),
        ("hour,load,hourly price,zone 1\n1,5,9.5,2\n2,6,3.5,3\n", [5, 6]),
        ("time,load\n00:00,5\n01:00,6\nTotal,11\n", [5, 6]),
        ("date,hour,load\n2031-03-14,1,5\n2031-03-14,2,6\nTotal,3,11\n", [5, 6]),
        ("date,hour,load\n2031-03-14,1,5\n2031-03-14,2,6\n2031-03-15,3,7\n", [5, 6, 7]),
        ("units on,load\n1,5\n2,6\n3,8\n2,7\n", [5, 6, 8, 7]),
        ("Our load\n\n00:00,5\n01:00,6\n", [5, 6]),
        ("00:00,Load,5\n01:00,Load,6\n", [5, 6]),
        ("time,load\n00:00,2 MWh\n00:30,3 MWh\n", [5]),
        ("time,load\n2031-03-14,5\n2031-03-14 01:00,6\n", [5, 6]),
        ("time,load\n2031-03-14T01:00+01:00,5\n2031-03-14T01:00Z,6\n", [5, 6]),
        (
            "period,load\n" + "".join(f"{n},{n % 7}\n" for n in range(1, 49)),
            [n % 7 for n in range(1, 49)],
        ),
    ],
)
def test_small_forms(content, expected):
    assert demand(content) == demand(content, form="profile") == expected


def test_an_extra_reading_counts_for_as_long_as_it_holds():
    rows = [f"00:{minute:02}:00,100\n" for minute in range(0, 60, 5)]
    assert demand("".join(["time,load\n", rows[0], "00:02:00,200\n", *rows[1:]])) == [105]


def test_reserves_are_averaged_and_added_up_like_demand():
    rows = [f"00:{m:02},{z},{50 + m},{2 + m}\n" for m in (0, 30) for z in "AB"]
    day = read("".join(["time,zone,load,reserve\n", *rows]), 'zones = "all"').demand
    assert (day.day, day.reserves) == ([130], [34])


def test_a_workbook_may_hold_dates_and_times():
    hours = [each.replace(tzinfo=None) for each in hours_of("2031-03-14", UTC, 2)]
    for rows in (
        [["When", "Load"], *([t - timedelta(milliseconds=3), n] for n, t in enumerate(hours))],
        [["Day", "At", "Load"], *([t.date(), t.time(), n] for n, t in enumerate(hours))],
        [["Day", "HE", "Load"], *([t.date(), t.hour + 1, n] for n, t in enumerate(hours))],
        [[t, n] for n, t in enumerate(hours)],
    ):
        save_workbook(Path("load.xlsx"), {"Load": rows})
        assert demand(None, "date = 2031-03-15", file="load.xlsx") == list(range(24, 48))


def test_a_profile_may_have_a_row_for_each_day_but_a_day_may_not():
    content = "date,load\n2031-03-14,5\n2031-03-17,6\n"
    market = read(content, form="profile")
    assert market.demand.profile == [5, 6]
    assert "a day or more apart" in market.notes[-1]
    assert "a gap" in refusal(content)


def hourly(*stamps, header="time"):
    return f"{header},load\n" + "".join(f"{each},{10 + n}\n" for n, each in enumerate(stamps))


@pytest.mark.parametrize("form", ["day", "profile"])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("hour,name,load\n1,Vale,100\n2,Vale,100\n9,Vale,100\n", "row 4.*9 follows 2, a gap"),
        (hourly(1, 2, 9, header="Stunde"), "9 follows 2"),
        (hourly("00:00", "00:15", "00:45", "01:00", header="x"), "00:45 follows 00:15, a gap"),
        (hourly("00:00", "03:00", "06:00"), "a gap"),
        (hourly("00:00", "01:00", "02:00", "02:30", "03:30"), "amid steps of an hour"),
        (hourly("00:00", "00:45", "01:30"), "do not make up hours"),
        (hourly("2031-03-14 01:00", "2031-03-14 00:00"), "out of order"),
        (hourly("2031-03-14 23:00", "2031-03-16 00:00", "2031-03-16 01:00"), "a gap"),
        (hourly("2031-03-14 01:00", "2031-03-14 01:00", "2031-03-14 02:00"), "is repeated"),
        (hourly("2031-03-14 00:00", "2031-03-14 01:00", "2031-03-14 03:00"), "a gap"),
        (hourly("2031-03-30 12:00", "2031-03-30 13:00", "2031-03-30 15:00"), "a gap"),
        (hourly("2031-03-30 00:00Z", "2031-03-30 01:00Z", "2031-03-30 03:00Z"), "a gap"),
        (hourly(*["2031-10-26 02:00"] * 3), "is repeated"),
        (hourly("2031-02-28 23:00", "2031-02-29 00:00"), "row 3.*is not a time"),
        ("time,load\n2031-03-14 01:00,5\n2031-03-14 02:00,\n2031-03-14 03:00,5\n", "is blank"),
        ("00:00,n/a\n01:00,5\n02:00,6\n", "row 1.*is not a number"),
        ("00:0,4\n01:00,5\n02:00,6\n", "row 1.*is not a time"),
        ("zone,load\nVale,50\nMoor,40\n", "names several zones"),
        ("time,price\n00:00,5\n01:00,6\n", "no column gives the demand"),
    ],
)
def test_rows_that_are_not_hours_are_refused(content, message, form):
    assert re.search(message, refusal(content, form=form))


def test_zones_must_all_be_there():
    assert "one zone runs" in refusal(ZONES + "2031-03-14 02:00,Vale,9\n", 'zones = "all"')
    assert "Did you mean 'Vale'" in refusal(ZONES, 'zones = "Vael"')


def test_only_the_date_that_is_picked_must_be_whole():
    stamps = [f"{time:%Y-%m-%d %H:%M}" for time in hours_of("2031-03-14", UTC, 3)]
    content = hourly(*stamps[:23], *stamps[24:]).replace(",70\n", ",\n")
    assert demand(content, "date = 2031-03-15") == list(range(33, 57))
    assert "only a part of 2031-03-14" in refusal(content, "date = 2031-03-14")
    assert "is blank" in refusal(content, "date = 2031-03-16")
    assert "from 2031-03-14 to 2031-03-16" in refusal(content, "date = 2031-04-01")
    assert "has no dates" in refusal(hourly(1, 2), "date = 2031-04-01")


TWO_DAYS = hours_of("2031-03-14", UTC, 2)
TWO_FIRSTS = [f"{day}/2031 {hour}:00" for day in ("01/02", "02/01") for hour in range(24)]
WITH_TOTAL = (
    "time,area,load\n00:00,A,5\n00:00,B,6\n00:00,All,11\n01:00,A,7\n01:00,B,1\n01:00,All,8\n"
)


@pytest.mark.parametrize(
    ("content", "given", "answers"),
    [
        (ZONES, [], [[90, 120], [50, 70]]),
        (ZONES.replace("Vale", '"O\'Hare ""é\\"'), [], [[90, 120], [50, 70]]),
        (WITH_TOTAL, [], [[11, 8], [22, 16]]),
        (WITH_TOTAL, ['zones = "all"'], [[11, 8], [22, 16]]),
        (
            "hour,z,load\n1,A,1\n2,A,2\n3,A,3\n1,B,4\n2,B,5\n3,B,6\n",
            [],
            [[5, 7, 9], [1, 2, 3], [1, 2, 3, 4, 5, 6]],
        ),
        ("zone,load\nVale,50\nMoor,40\n", [], [[50, 40]]),
        ("time,north,south\n00:00,1,2\n01:00,3,4\n", [], [[3, 7], [1, 3], [2, 4]]),
        ("time,a,b,all\n00:00,1,2,3\n01:00,3,4,7\n", [], [[3, 7], [1, 3], [2, 4]]),
        ("00:00,1,2\n01:00,3,5\n", [], [[3, 8], [1, 3], [2, 5]]),
        ("MTU,Load forecast - DE,Actual load - DE\n00:00,1,2\n01:00,3,5\n", [], [[1, 3], [2, 5]]),
        (
            hourly(1, 2, 3, 4, header="Settlement Period"),
            [],
            [[10, 11, 12, 13], [10.5, 12.5], [11.5]],
        ),
        (hourly(*["2031-03-14"] * 2), [], [[10, 11]]),
        (
            hourly(*range(1, 97), header="period"),
            [],
            [[11.5 + 4 * n for n in range(24)], [*range(10, 106)]],
        ),
        (hourly(0.5, 1.5), [], [[10, 11]]),
        (hourly("00:00", "01:00", "05:00"), ["ignore = []"], [[10, 11, 12]]),
        (hourly("00:00", "00:30", "01:00"), [], [[10.5]]),
        (hourly("00:00", "00:30", header="period end"), [], [[10.5]]),
        (hourly("00:00", "01:00", "soon"), [], [[10, 11]]),
        (hourly("00:30", "01:00", "01:30"), [], None),
        ("time,Energy\n00:00,5\n00:30,7\n", ['columns.demand = "Energy"'], [[12], [6]]),
        ("In MWh\ntime,load\n00:00,5\n00:30,7\n", [], [[12], [6]]),
        (
            "time,a [MWh],b [MWh]\n00:00,5,1\n00:30,7,1\n",
            ['columns.demand = "a [MWh] + b [MWh]"'],
            [[14], [7]],
        ),
        ("date,load (MWh)\n2031-03-14,5\n2031-03-15,7\n", [], [[5, 7]]),
        (hourly(*TWO_FIRSTS), ["date = 2031-02-01"], [[*range(10, 34)], [*range(34, 58)]]),
        (
            hourly(*(f"{t - HOUR:%F %R}" for t in TWO_DAYS)),
            ["date = 2031-03-14"],
            [[*range(11, 35)], [*range(12, 36)]],
        ),
        (
            hourly(
                *(f"{t:%F %R},{t + HOUR:%F %R%z}" for t in hours_of("2031-03-13", UTC, 3)),
                header="start utc,start",
            ),
            ["date = 2031-03-14"],
            [[*range(33, 57)], [*range(34, 58)]],
        ),
        (
            hourly(*(f"{t:%F %R}" for t in hours_of("2031-03-14", UTC, 32))),
            ["form"],
            [[*range(10, 34)]],
        ),
        ('time,load\n00:00,"1,200"\n01:00,61\n', [], [[1200, 61], [1.2, 61]]),
    ],
)
def test_each_suggested_setting_gives_the_demand_that_it_promises(content, given, answers):
    form, given = ("day", []) if given == ["form"] else ("profile", given)
    offered = re.findall(
        r"(?:set|or) ([a-z_.]+ = .*?)(?=;? or |$)",
        refusal(content, *given, form=form),
        re.MULTILINE,
    )
    results = []
    for line in offered:
        kept = [each for each in given if each.split()[0] != line.split()[0]]
        if answers is None:  # it takes a second answer
            kept.append(SETTING.findall(refusal(content, line, form=form))[-1])
        market = read(content, *kept, line, form=form).demand
        results.append(market.day or market.profile)
    assert results == (answers or [[11.5], [10.5]])


def test_a_command_is_told_where_settings_go(run):
    read(ZONES, 'zones = "all"')
    for command in ("simulate", "sweep"):
        error = run(command, "scarf", "--demand", "load.csv").err
        table = re.search(r"--demand '(.*) }'", error)[1] + f", {SETTING.search(error)[1]} }}"
        assert "at demand 90 to 120" in run(command, "scarf", "--demand", table).out
    assert error.count("Settings go") == 1
    line = re.search(r"in a scenario: (.*) } }", error)[1] + f", {SETTING.search(error)[1]} }} }}"
    assert load_scenario({"fleet": "units.csv"} | tomllib.loads(line)).demand.profile == [90, 120]
    assert run("sweep", "scarf", "--demand", "{ file = load.csv }").code == 2


def test_a_date_is_picked_by_an_option_an_argument_or_a_setting(run):
    read(hourly(*(f"{time:%F %R}" for time in TWO_DAYS)), 'date = "2031-03-14"')
    second, option = list(range(34, 58)), ("--date", "2031-03-15")
    assert load_scenario("case.toml", date="2031-03-15").day == second
    assert load_scenario("case.toml", date=date(2031, 3, 15), periods=2).day == second[:2]
    table = {"file": Path("load.csv"), "date": "2031-03-15"}
    assert sim.clear("units.csv", table, schemes="ac")["prices"]["demand"].tolist() == second
    for source in (
        ["case.toml"],
        *([s, "--demand", "load.csv"] for s in ("units.csv", "ten-unit")),
    ):
        assert "24 hours of a day, from 34 to 57" in run("validate", *source, *option).out
        assert "from 34 to 36" in run("validate", *source, *option, "--periods", 3).out
        assert "Demand: 35 MW" in run("validate", *source, *option, "--period", 2).out
    assert "34 to 57" in run("sweep", "scarf", "--demand", "load.csv", *option).out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["scarf", "--date", "2031-03-15"], "names none: give one with --demand"),
        (["units.csv", "--demand", 50, "--date", "2031-03-15"], "names none"),
        (["case.toml", "--date", "15/03/2031"], "is not a date such as"),
        (["scarf", "--demand", "load.csv", "--date", "soon"], "is not a date such as"),
    ],
)
def test_a_date_is_never_passed_over(run, arguments, message):
    read(hourly("2031-03-15 00:00"))
    assert message in run("validate", *arguments).err


def test_a_parsed_scenario_serves_as_a_dict():
    market = read(hourly(1, 2))
    fields = tomllib.loads(Path("case.toml").read_text())
    assert load_scenario(fields) == market.replace(name="market")
    assert "format_version" in fields
    with pytest.raises(InputError, match="format_version is 2"):
        load_scenario(fields | {"format_version": 2})
