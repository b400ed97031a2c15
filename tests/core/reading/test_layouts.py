"""Text files laid out as agencies and old programs write them. All are synthetic."""

import numpy as np
import pandas as pd
import pytest

from tests.core.reading.forms import assert_reads_as, residents
from tests.helpers import read, said

PEOPLE = residents()
HEADER, BODY = PEOPLE.to_csv(index=False).split("\n", 1)
INCOME, AGE = PEOPLE["income"].sum(), PEOPLE["age"].sum()


@pytest.mark.parametrize(
    "extra",
    [
        f"Total,{INCOME},{AGE},",
        f"Whole country,{INCOME},{AGE},all",
        f"Whole country,{INCOME},44,",
        f",{INCOME},{AGE},",
        f'TOTAL,"{INCOME:,}",44.5,',
        "All areas,55000,44,",
        "Statewide,55000,44,",
        f"State total,{INCOME + 999},44,",
        "1,2,3,4",
        "(1),(2),(3),(4)",
        "A,1,2,3",
        ",(1),(2),(3)",
        "-1,-2,-3,-4",
        f"[1],[2],[3],[4]\nTotal,{INCOME},{AGE},",
    ],
)
def test_totals_and_column_numbers_above_the_data_are_no_rows(extra):
    table = read(f"{HEADER}\n{extra}\n{BODY}")
    assert_reads_as(table, PEOPLE)
    assert "above the data" in said(table)


@pytest.mark.parametrize(
    "first", ["Total Energies,30000,40,male", "Big,9000000,40,male", "All Saints,30000,40,male"]
)
def test_a_first_row_that_only_resembles_a_total_stays(first):
    table = read(f"{HEADER}\n{first}\n{BODY}")
    assert (len(table), table.notices) == (61, ())


def test_a_first_row_that_is_nearly_the_sum_is_kept_and_named():
    table = read(f"{HEADER}\nMainland,{INCOME - 30_000},{AGE - 30},\n{BODY}")
    assert len(table) == 61
    assert "--skip-after-header 1" in said(table)


@pytest.mark.parametrize("mark", ["<5", "N", "100+"])
def test_a_first_row_of_marks_is_no_second_header(mark):
    table = read(f"area,n\nFirst,{mark}\n" + "".join(f"A{n},{n}\n" for n in range(9)) + "Z,N\nY,3")
    assert len(table) == 12


def test_rows_of_prose_below_a_preamble_are_the_table():
    preamble = "".join(f"Key{n},{n}\n" for n in range(6))
    truth = PEOPLE.assign(area="School of the fine arts")
    assert_reads_as(read(preamble + truth.to_csv(index=False)), truth)


def test_a_first_row_of_small_answers_stays():
    answers = pd.DataFrame(np.random.default_rng(0).integers(1, 6, (40, 4)), columns=list("abcd"))
    answers.iloc[0] = [1, 2, 3, 4]
    assert_reads_as(read(answers), answers)


def test_subtotals_are_skipped_unless_the_user_says_otherwise():
    parts = (
        part.to_csv(index=False, header=False) + f"Subtotal {sex},{part['income'].sum()},,\n"
        for sex, part in PEOPLE.groupby("sex")
    )
    text = f"{HEADER}\n{''.join(parts)}"
    assert_reads_as(read(text), PEOPLE.sort_values("sex", kind="stable"))
    assert len(read(text, skip_after_header=0, footer_rows=0)) == 62


@pytest.mark.parametrize("separator", [",", "\t", ";"])
@pytest.mark.parametrize("lines", [45, 700])
def test_long_notes_below_the_table(separator, lines):
    kinds = [
        '"---"',
        '"Dataset: Residents, 2018-2022"',
        "{}. Rates are hidden, if few, as in 2020.",
    ]
    notes = "".join(kinds[line % 3].format(line) + "\n" for line in range(lines))
    table = read(PEOPLE.to_csv(index=False, sep=separator) + notes)
    assert_reads_as(table, PEOPLE)
    assert f"Skipped {lines} rows at the end" in said(table)


def test_a_health_export_with_a_notes_column():
    rows = [f'\t"County {n}, AL"\t"{1001 + n:05}"\t{20 + n}\t{9000 + 70 * n}' for n in range(30)]
    rows[3:25] = [f'\t"County {n}, AL"\t"{1001 + n:05}"\tSuppressed\t{800 + n}' for n in range(22)]
    header = '"Notes"\t"County"\t"County Code"\tDeaths\tPopulation'
    notes = ['"Total"\t\t\t999\t99999', '"---"', *['"Query Date: Jan 5, 2024 1:02:03 PM"'] * 60]
    table = read("\r\n".join([header, *rows, *notes]))
    assert len(table) == 30
    assert np.nansum(table.column("Deaths").numbers) == 20 + 21 + 22 + sum(range(45, 50))


def test_a_census_download_with_two_header_rows():
    incomes = ["250,000+", "-", "2,500-", *map(str, range(30_000, 50_000, 1_000))]
    margins = ["***", "**", "***", *["812"] * 20]
    rows = [
        f'"1400000US0100{n:02}","Tract {n}; A County","{income}","{margin}",'
        for n, (income, margin) in enumerate(zip(incomes, margins, strict=True))
    ]
    head = '"GEO_ID","NAME","B19013_001E","B19013_001M",\n'
    labels = '"Geography","Geographic Area Name","Estimate!!Median","Margin of Error!!Median",\n'
    table = read("\ufeff" + head + labels + "\n".join(rows))
    np.testing.assert_array_equal(
        table.column("B19013_001E").numbers[:4], [25e4, np.nan, 2500, 3e4]
    )
    assert table.column("B19013_001M").missing.sum() == 3


TOWNS = PEOPLE.assign(area=[("New York", "Bern", "Rio de Janeiro")[n % 3] for n in range(60)])


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        (PEOPLE.to_csv(index=False, sep=" "), PEOPLE),
        (TOWNS.to_csv(index=False, sep=" ", quoting=2), TOWNS),
        (PEOPLE.to_string(index=False), PEOPLE),
        (TOWNS.iloc[:, ::-1].to_string(index=False), TOWNS.iloc[:, ::-1]),
        (TOWNS.to_string(index=False), TOWNS),
        ("Residents by area\n\n" + TOWNS.to_string(index=False) + "\n\nSource: made up", TOWNS),
        (PEOPLE.to_string(index=False).replace("\n", "\n------ ------ --- ------\n", 1), PEOPLE),
        (PEOPLE.to_string(index=False, formatters={"income": "{:,}".format}), PEOPLE),
        ("# made up\n# in 2024\n# " + PEOPLE.to_csv(index=False, sep=" "), PEOPLE),
        ("".join(f"# note {n} of 70\n" for n in range(70)) + PEOPLE.to_string(index=False), PEOPLE),
        (
            "area            income  age  sex\n"
            + "".join("{:<16}{:<8}{:<5}{}\n".format(*row) for row in TOWNS.to_numpy()),
            TOWNS,
        ),
    ],
    ids=range(11),
)
def test_spaced_and_aligned_text(text, truth):
    assert_reads_as(read(text), truth)


def test_an_empty_cell_in_aligned_text_does_not_shift_the_rest():
    gaps = PEOPLE.assign(income=PEOPLE["income"].mask(PEOPLE.index % 7 == 3))
    assert_reads_as(read(gaps.to_string(index=False, na_rep="", float_format="%d")), gaps)


def test_spaced_text_without_a_header_and_with_a_tab_before_its_names():
    lines = [f'{a}.0   8   {i / 10:<8}  70  1\t"{n} car"' for n, i, a, _ in TOWNS.to_numpy()]
    table = read("\n".join(lines))
    assert table.column("column_3").numbers.tolist() == (TOWNS["income"] / 10).tolist()
    assert table.column("column_6").cells([0]) == ["New York car"]


def test_a_list_of_names_stays_one_column():
    assert list(read("full name\nNew York\nSan Jose\nEl Paso\n").columns) == ["full name"]


def test_values_protected_as_formulas():
    table = read('id,pay,g\n="007",="1,234",a\n"=""008""",="950",b\n')
    assert table.column("id").cells([0, 1]) == ["007", "008"]
    assert table.column("pay").numbers.tolist() == [1234, 950]


@pytest.mark.parametrize(
    ("encoding", "names", "values"),
    [
        ("cp932", "所得,年齢,性別", "女性,男性"),
        ("cp932", "人口,世帯数,都道府県", "北海道,青森県"),
        ("cp932", "x,y,name", "さくら,トヨタ"),
        ("cp932", "x,y,sex", "男,女"),
        ("euc-jp", "人口,面積,市区町村", "札幌市,函館市"),
        ("gbk", "收入,年龄,性别", "女,男"),
        ("gbk", "x,y,city", "北京,上海"),
        ("gbk", "语文,数学,民族", "汉族,回族"),
        ("cp950", "收入,年齡,縣市", "臺北市,高雄市"),
        ("cp949", "소득,나이,지역", "서울,부산"),
        ("cp1251", "доход,возраст,пол", "ж,м"),
        ("cp1251", "x,y,city", "Київ,Львів"),
        ("cp1251", "доход,возраст,город".upper(), "москва,тула".upper()),
        ("koi8-r", "доход,возраст,пол", "женский,мужской"),
        ("cp866", "доход,возраст,пол", "женский,мужской"),
        ("cp1253", "εισόδημα,ηλικία,φύλο", "γυναίκα,άνδρας"),
        ("cp1252", "año,población,región", "Ñuble,Bío-Bío"),
        ("cp1252", "Größe,Fläche,Stadt", "Köln,Gießen"),
        ("cp1252", "população,área,município", "São João,Conceição"),
        ("cp1252", "m²,°C,lieu", "Île,Évry"),
    ],
)
def test_short_files_in_legacy_encodings(encoding, names, values):
    first, second = values.split(",")
    table = read(f"{names}\n10,30,{first}\n20,45,{second}\n15,33,{first}\n".encode(encoding))
    assert ",".join(table.columns) == names
    assert table.column(names.split(",")[2]).cells([0, 1]) == [first, second]
