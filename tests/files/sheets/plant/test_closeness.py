"""Relationship charts, the sheet Apart, today's floor and units."""

import pytest

import dflp
from tests.files.sheets.books import FLOWS, LETTERS, METRES, chart, notes_of, read

FORMS = {
    "upper triangle": LETTERS,
    "lower triangle": ",Saw,Drill,Paint / Saw / Drill,A / Paint,X,I",
    "both halves": ",Saw,Drill,Paint / Saw,X,A,X / Drill,a,X,I / Paint,X,I,X",
    "no diagonal": ",Drill,Paint / Saw,A,X / Drill,,I",
    "reasons": ',Saw,Drill,Paint / Saw,,A/1,"X (2,3)" / Drill,,,I4 / Paint /  / Code,Reason / 1,Flow / 2,Fire',
    "reasons below": ',Saw,Drill,Paint / Saw,,A,X / ,,1,"2,3" / Drill,,,I / ,,,4 / Paint',
    "reasons below, spaced out": ",Saw,Drill,Paint /  / Saw,,A,X /  / ,,1,2 /  / Drill,,,I /  / ,,,4 /  / Paint",
    "reasons in the other half": ",Saw,Drill,Paint / Saw,,A,X / Drill,1,,I / Paint,2,4,",
    "with counts": ",Saw,Drill,Paint,A,I,X,TCR / Saw,-,A,X,1,0,1,4 / Drill,A,-,I,1,1,0,6 / Paint,X,I,-,0,1,1,2",
    "numbered": "No,Activity,1,2,3 / 1,Saw,,A,X / 2,Drill,,,I / 3,Paint",
    "names down the side only": "Relations / Saw,A,X / Drill,I / Paint",
    "names on the diagonal": "Saw / A,Drill / X,I,Paint",
    "a list": "from,to,rating,reason / Saw,Drill,A,1 / Drill,Paint,I,4 / Paint,Saw,X,2",
    "a list under other headings": "Dept 1,Dept 2,Code,Why / Saw,Drill,A,flow / Drill,Paint,I,staff / Paint,Saw,X,fire",
    "a list without headings": "Saw,Drill,A / Drill,Paint,I / Saw,Paint,X",
    "letters and their scores": {"REL": LETTERS, "Scores": chart(9, 9, 9), "Key": "A,Absolutely / X,Undesirable"},
}


@pytest.mark.parametrize("sheets", FORMS.values(), ids=FORMS)
def test_ratings_become_weights_and_x_keeps_apart(tmp_path, sheets):
    plant = read(tmp_path, sheets)
    assert (plant.departments, plant.n_periods) == (("Saw", "Drill", "Paint"), 1)
    assert (plant.flows[0] + plant.flows[0].T).tolist() == [[0, 4, 0], [4, 0, 2], [0, 2, 0]]
    assert [(set(rule[:2]), rule[2]) for rule in plant.apart] == [({"Saw", "Paint"}, 2)]
    assert plant.ratings.tolist() == plant.flows[0].tolist()


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,E,I / A,,A,E,U / B,,,I,O / E,,,,A / I",
        "from,to,rel / A,B,A / A,E,E / B,E,I / B,I,O / E,I,A",
        "One,Other,Code / A,B,A / A,E,E / B,E,I / B,I,O / E,I,A /  / Source: the works",
    ],
)
def test_departments_may_be_named_as_ratings_are(tmp_path, text):
    assert read(tmp_path, text).flows[0].tolist() == [[0, 4, 3, 0], [0, 0, 2, 1], [0, 0, 0, 4], [0, 0, 0, 0]]


def test_the_scale_is_stated_and_can_be_changed(tmp_path):
    assert "A=4, E=3, I=2, O=1, U=0" in notes_of(tmp_path, LETTERS)
    by_settings = read(tmp_path, {"REL": LETTERS, "Settings": "Setting,Value / Rating scale,A=64 I=4"})
    by_options = [read(tmp_path, LETTERS, rating_scale=scale) for scale in ("a=64,I=4", {"A": 64, "I": 4})]
    assert [plant.flows.sum() for plant in (by_settings, *by_options)] == [68] * 3


def test_beside_flows_ratings_count_only_at_a_weight_but_x_holds(tmp_path):
    sheets = {"2027": FLOWS, "2028": FLOWS, "REL": LETTERS}
    plain = read(tmp_path, sheets)
    weighted = read(tmp_path, sheets, rating_weight=10)
    assert (plain.flows.sum(), plain.ratings, plain.apart) == (142, None, (("Saw", "Paint", 2),))
    assert ((weighted.flows - weighted.ratings == plain.flows).all(), weighted.ratings.sum()) == (True, 60)
    assert "--rating-weight" in notes_of(tmp_path, sheets)
    assert "total flow 142" in notes_of(tmp_path, sheets, rating_weight=10)


def test_scores_count_as_they_stand_and_a_negative_one_is_an_x(tmp_path):
    plant = read(tmp_path, {"Flows": FLOWS, "REL chart": chart(5, 3, -1)}, rating_weight=0.5)
    assert (plant.flows.sum(), len(plant.apart)) == (75, 1)


def test_ratings_may_go_with_distances_or_come_from_another_file(tmp_path, write):
    assert read(tmp_path, {"Sheet1": LETTERS, "Sheet2": METRES}, floor=None).apart == (("Saw", "Paint", 16),)
    other = write("rel.csv", LETTERS.replace(" / ", "\n"))
    assert read(tmp_path, FLOWS, ratings=other, rating_weight=1).flows.sum() == 77


@pytest.mark.parametrize(("distance", "apart"), [(3, (("Saw", "Paint", 3),)), (0, ())])
def test_the_distance_for_x_can_be_given(tmp_path, distance, apart):
    assert read(tmp_path, LETTERS, apart_distance=distance).apart == apart


@pytest.mark.parametrize(
    "text",
    [
        "Department,Other department,Distance / Saw,paint,3 / Drill,Saw,",
        "Keep these apart /  / First,Second,Reason,At least (m) / Saw,Paint,Sparks,3 / Drill,Saw,Noise",
        "Saw,Paint,3 / Drill,Saw",
    ],
)
def test_the_sheet_apart(tmp_path, text):
    plant = read(tmp_path, {"Flows": FLOWS, "Apart": text, "REL": LETTERS})
    assert plant.apart == (("Saw", "Paint", 3), ("Drill", "Saw", 2))


@pytest.mark.parametrize(
    ("sheets", "options", "message"),
    [
        (LETTERS.replace("-,I", "-,Q"), {}, "cell D3: 'Q' is no rating"),
        (LETTERS.replace("Drill,,", "Drill,E,"), {}, "cell B3: 'Drill' and 'Saw' are rated E here, but A in .*cell C2"),
        (LETTERS, {"rating_scale": "X=-4"}, "X has none.*--apart-distance"),
        (LETTERS, {"rating_scale": "4,3,2"}, "a rating scale looks like"),
        (LETTERS, {"apart_distance": 9}, "no two locations that 'Saw' and 'Paint' may take"),
        (FLOWS, {"rating_weight": 2}, "no ratings were found"),
        ({"Flows": FLOWS, "Apart": "One,Other / Saw,Piant"}, {}, "'Apart', cell B2: 'Piant' is not a department"),
    ],
    ids=range(7),
)
def test_faults_are_named(tmp_path, sheets, options, message):
    with pytest.raises(dflp.DflpError, match=message):
        read(tmp_path, sheets, **options)


@pytest.mark.parametrize(
    ("floor", "departments", "locations"),
    [
        ("Saw,Drill,Paint / Office", 4, 6),
        ("Our hall / Saw,Drill / Paint", 3, 4),
        ("Paint / Saw,Drill", 3, 4),
        ("Saw / Drill / Paint", 3, 3),
        ("Saw,Drill,Paint /  / North is up", 3, 3),
        ("Saw,Drill,Paint / Scale: one to ten", 3, 3),
    ],
)
def test_a_floors_row_with_one_department_is_no_note(tmp_path, floor, departments, locations):
    plant = read(tmp_path, {"Flows": FLOWS, "Floor": floor}, floor=None)
    assert (plant.n_departments, plant.n_locations) == (departments, locations)


def test_an_empty_row_within_a_floor_is_named(tmp_path):
    assert "the empty rows inside the floor" in notes_of(
        tmp_path, {"Flows": FLOWS, "Floor": "Saw,Drill /  / Paint,."}, floor=None
    )


def test_units_come_from_options_settings_or_headings(tmp_path):
    sheets = {"Flows": FLOWS, "Distances (ft)": METRES, "Departments": "Name,Move cost ($) / Saw,1 / Drill,2 / Paint,3"}
    settings = {"Settings": "Currency,CHF / Unit of length,yd"}
    plants = [
        read(tmp_path, sheets, floor=None),
        read(tmp_path, sheets | settings, floor=None),
        read(tmp_path, sheets | settings, floor=None, currency="€"),
        dflp.read("example", currency="£", length_unit="m"),
    ]
    assert [(plant.currency, plant.length_unit) for plant in plants] == [
        ("$", "ft"),
        ("CHF", "yd"),
        ("€", "yd"),
        ("£", "m"),
    ]
