"""One chart, saved and typed in the ways that people do. Each must give the clean file's figures."""

import pytest

import dflp

CLEAN = ",Saw,Drill,Paint\nSaw,0,1200.5,3\nDrill,4,0,0\nPaint,0,25,0\n"
FLOWS = [[0, 1200.5, 3], [4, 0, 0], [0, 25, 0]]
SEMICOLONS = CLEAN.replace(",", ";")


def read(write, content, **options):
    return dflp.read(write("chart.csv", content), **{"floor": "2x2"} | options)


def notes_of(write, content, **options):
    notes = []
    read(write, content, notes=notes.append, **options)
    return " ".join(notes)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.replace("\n", "\r"),
        "sep=;\n" + SEMICOLONS,
        SEMICOLONS.replace(".", ","),
        SEMICOLONS.replace("1200.5", "1.200,5"),
        SEMICOLONS.replace("1200.5", "1\u00a0200,50"),
        CLEAN.replace("1200.5", '"1,200.5"'),
        CLEAN.replace("1200.5", "۱٬۲۰۰٫۵").replace("25", "٢٥"),
        "Flows, in pallets\n\n" + CLEAN + "\nSource: the works, 2026\n",
        "\n\n" + CLEAN.replace("\n", "\n,,,\n"),
        "".join(f",,{line},\n" for line in CLEAN.splitlines()),
        ",Saw,Drill,Paint,Total\nSaw,0,1200.5,3,1203.5\nDrill,4,0,0,4\nPaint,0,25,0,25\nTotal,4,1225.5,3,1232.5\n",
        ",Saw,Drill,Paint,Yhteensa\nSaw,0,1200.5,3,1203.5\nDrill,4,0,0,4\nPaint,0,25,0,25\nYhteensa,4,1225.5,3,1232.5\n",
        CLEAN + ",4,1225.5,3\n",
        CLEAN + "Yhteensa,4,1225.5,3\n",
        ",Saw,Drill,Paint,Checked by\nSaw,0,1200.5,3,the foreman\nDrill,4,0,0\nPaint,0,25,0,nobody\n",
        "From \\ To,Saw,Drill,Paint\nSaw,X,1200.5,3\nDrill,4,n/a,–\nPaint,-,25,\n",
        ", paint , SAW,Drill\nSaw,3,,1200.5\nDrill ,,4\n Paint,,,25\n",
        "Saw,Drill,Paint\n0,1200.5,3\n4,0,0\n0,25,0\n",
        "From,To,Volume (pallets)\nSaw,Drill,1200\nsaw,drill,0.5\n"
        "Saw,Paint,3\nDrill,Saw,4\nPaint,Drill,25\nTotal,,1232.5\n",
        "From;To;Menge\nSaw;Drill;1200,5\nSaw;Paint;3\nDrill;Saw;4\nPaint;Drill;25\n",
        "Saw,Drill,1200.5\nSaw,Paint,3\nDrill,Saw,4\nPaint,Drill,25\n",
    ],
    ids=range(24),
)
def test_a_chart_as_people_save_it(write, content):
    instance = read(write, content)
    assert (instance.departments, instance.flows.tolist()) == (("Saw", "Drill", "Paint"), [FLOWS])


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Säge Fräse Qualität", "cp1252"),
        ("Пила Сверло Краска", "cp1251"),
        ("برش سوراخ رنگ", "cp1256"),
        ("Piła Wiertło Śrutownia", "cp1250"),
        ("Kesim Taşlama Çıkış", "cp1254"),
        ("Řezání Vrtačka Výstup", "cp1250"),
        ("Þurrkun Málun Pökkun", "cp1252"),
        ("锯床 钻床 喷漆车间", "gb18030"),
        ("절단 드릴 도장", "cp949"),
        ("切断 ドリル 塗装", "cp932"),
    ],
)
def test_windows_code_pages_are_guessed_aloud(write, names, encoding):
    text = CLEAN
    for old, new in zip(("Saw", "Drill", "Paint"), names.split(), strict=True):
        text = text.replace(old, new)
    assert read(write, text.encode(encoding)).departments == tuple(names.split())
    assert encoding in notes_of(write, text.encode(encoding))


@pytest.mark.parametrize(
    "content",
    [
        "0,5,2\n5,0,1\n2,1,0",
        "-\t5\t2\n5\t-\t1\n2\t1\t-",
        "5 5 2\n5 0 1\n2 1 0".replace("5", "0", 1),
        ",1,2,3\n1,,5,2\n2,5,,1\n3,2,1,",
    ],
)
def test_charts_with_numbers_for_labels_or_none(write, content):
    assert read(write, content).flows.tolist() == [[[0, 5, 2], [5, 0, 1], [2, 1, 0]]]
    assert "both count" in notes_of(write, content)


def test_labels_match_over_the_union_of_rows_and_columns(write):
    instance = read(write, ",Mill,Lathe,Out\nIn,7,1,\nMill,,2,5\nLathe,,,3\n")
    assert instance.departments == ("In", "Mill", "Lathe", "Out")
    assert instance.flows[0].tolist() == [[0, 7, 1, 0], [0, 0, 2, 5], [0, 0, 0, 3], [0, 0, 0, 0]]


def test_lists_of_flows_with_unit_costs_and_of_distances(write):
    flows = "from,to,trips,cost,distance\nA,B,10,2,99\n"
    distances = write("ways.csv", "from,to,distance\nP,Q,7\n")
    instance = read(write, flows, floor=None, distances=distances)
    assert (instance.flows[0, 0, 1], instance.distances.tolist()) == (20, [[0, 7], [7, 0]])
    assert "multiplied by the unit cost" in notes_of(write, flows)


def test_a_hub_is_not_taken_for_the_totals(write):
    assert read(write, ",A,B,C,Hub\nA,0,1,1,2\nB,1,0,1,2\nC,1,1,0,2\nHub,2,2,2,0\n").n_departments == 4


def test_a_triangle_of_flows_counts_once_and_one_of_costs_holds_both_ways(write):
    costs = write("costs.csv", ",A,B,C\nA,,,\nB,2,,\nC,3,4,\n")
    flows = ",A,B,C\nA,,10,20\nB,,,30\nC,,,\n"
    assert read(write, flows, unit_costs=costs).flows[0].tolist() == [[0, 20, 60], [0, 0, 120], [0, 0, 0]]
    assert "total flow 60; each pair is given one way and counts once" in notes_of(write, flows)


@pytest.mark.parametrize(
    "periods",
    [
        ("2027", "2028", "2029"),
        ("Q4 2027", "Q1 2028", "Q2 2028"),
        ("2027-12-01", "2028-01-01", "2028-02-01"),
        ("31.12.2027", "31.01.2028", "29.02.2028"),
        ("12/31/2027", "1/31/2028", "2/29/2028"),
        ("Dec 2027", "Jan 2028", "Feb 2028"),
        ("Period 2", "Period 9", "Period 10"),
    ],
)
def test_periods_come_in_order_of_time(write, periods):
    rows = [f"{periods[number]},A,B,{number + 1}" for number in (2, 0, 1)]
    instance = read(write, "\n".join(["period,from,to,amount", *rows]), move_cost=7)
    assert (instance.periods, instance.flows[:, 0, 1].tolist(), instance.move_costs.max()) == (periods, [1, 2, 3], 7)


@pytest.mark.parametrize(
    "content",
    [
        "2027\n,A,B\nA,,1\nB,,\n\n2028\n,A,B\nA,,2\nB,,\n",
        "2027,A,B,,2028,A,B\nA,,1,,A,,2\nB,,,,B,,\n",
        "from,to,2027,2028\nA,B,1,2\n",
        "product,route,2027,2028\nBolt,A -> B,1,2\n",
        "product,step 1,step 2,year,demand\nBolt,A,B,2027,1\nBolt,A,B,2028,2\n",
    ],
    ids=["stacked", "side by side", "wide list", "routings", "steps"],
)
def test_several_periods_in_one_file(write, content):
    instance = read(write, content)
    assert (instance.periods, instance.flows.tolist()) == (("2027", "2028"), [[[0, 1], [0, 0]], [[0, 2], [0, 0]]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SEMICOLONS.replace("1200.5", "1.200"), "cell C2: '1.200' is ambiguous.*--decimal"),
        (CLEAN.replace("25", "lots"), "cell C4: 'lots' is not a number"),
        (CLEAN.replace("25", "-25"), "cell C4: '-25' is negative"),
        (CLEAN.replace("Paint,0,25", "saw,0,25"), "cell A4: the label 'saw' appears twice"),
        (CLEAN.replace("Paint,0,25", ",0,25"), "cell A4: this row has figures but no label"),
        (",5,2,7\n5,,1,1\n2,1,,1\n7,1,1,\n", "cell A1: are the first row and column labels or figures"),
        ("period,from,to,amount\n01/02/2027,A,B,1\n03/01/2027,A,B,1\n02/03/2027,A,B,1", "day or month first"),
        ("from,to,amount\nA,B,1\nA,,2\n", "cell B3: 'to' is missing"),
        (CLEAN + "\n" + CLEAN.replace("25", "99"), "which table holds the flows"),
        (CLEAN.replace("Saw", "Säge").replace("Drill", "Fräse").encode() + b"\xe9", "line 5: not valid utf-8"),
        (CLEAN.replace("4,0,0", "n/a,n/a,n/a"), "cell B3: 'n/a' is not a number"),
        ("period,to,amount\nQ1,A,1\nQ2,B,2\n", "cell B1: no column label"),
        ("Dear Sir\nplease find attached\n", "no table found"),
    ],
    ids=range(13),
)
def test_what_is_ambiguous_or_wrong_is_named(write, content, message):
    with pytest.raises(dflp.InputError, match=f"chart.csv.*{message}"):
        read(write, content)


@pytest.mark.parametrize(("decimal", "amount"), [("point", 1.2), ("comma", 1200)])
def test_an_option_settles_the_decimal_mark(write, decimal, amount):
    assert read(write, SEMICOLONS.replace("1200.5", "1.200"), decimal=decimal).flows[0, 0, 1] == amount


def test_what_is_left_out_and_what_looks_misspelt_is_said(write):
    notes = notes_of(write, "from,to,amount,remark\nWelding,Paint,1,urgent\nWeldnig,Paint,2,\nTotal,,3\n")
    assert "'Weldnig' and 'Welding' were read as two departments" in notes
    assert "the totals" in notes
    assert "the column 'remark'" in notes
    assert "2 figure(s) outside the tables" in notes_of(write, ",A,B,,Out\nA,,1,,5\nB,2,,,6\n")
