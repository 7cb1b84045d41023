import dflp
from dflp.validation.audit import Evidence, audit_rows
from dflp.validation.campaign import Entry


def audited(evidence):
    entry = Entry("bc-p20", dflp.generate(3, 1), problem="bc-p20")
    return [(row["method"], row["published"], row["verdict"], row["rests_on"]) for row in audit_rows(entry, evidence)]


def test_each_verdict_names_its_method_and_what_it_rests_on():
    assert audited(Evidence(484_446, 484_446, "shifted-flows", certified=477_000)) == [
        ("TS-NM", 470_594, "ruled out", "a certificate"),
        ("SA-EG", 481_628, "ruled out", "our own exhaustive search (shifted-flows)"),
        ("SA", 484_405, "ruled out", "our own exhaustive search (shifted-flows)"),
        (None, 484_446, "reproduced", "our plan"),
    ]


def test_no_certificate_is_claimed_unless_one_was_checked():
    first, second, *_ = audited(Evidence(484_446, 477_000, "semidefinite"))
    assert first[3].startswith("our semidefinite bound")
    assert second[2:] == ("ruled out", "the catalogue's proof: dflp solve bc-p20 --time-limit 1800")
    assert audited(Evidence(None, 471_000, "spectral"))[0][3] == "our own bound (spectral)"
