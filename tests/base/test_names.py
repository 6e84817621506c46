import pytest

from gsoa.base.printing.names import Worded, chemists_name, chemists_units


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ("wet_deposition of SOA_svoc", "wet deposition of SOA from SVOC"),
        ("SOA_from_ISOP_NO3", "SOA from isoprene by NO₃"),
        ("SOA_biogenic_voc", "SOA from biogenic VOC"),
        ("SOA_generation2", "SOA of generation 2"),
        ("TSOA1__fire", "TSOA1 (fire)"),
        ("inventory_emission of OC.fire", "emission of OC (fire)"),
        ("PM2.5 at 3.5 km", "PM2.5 at 3.5 km"),
    ],
)
def test_keys_become_words(key, words):
    assert chemists_name(key) == words


@pytest.mark.parametrize(
    ("units", "of", "typeset"),
    [
        ("Tg/yr", "OA", "Tg yr⁻¹"),
        ("ug m-3", "OC", "µg C m⁻³"),
        ("ugC/m3", "OC", "µg C m⁻³"),
        ("ug/sm3", "OA", "µg sm⁻³"),
        ("mg m-2 d-1", "inventory_emission of OC.fire", "mg C m⁻² d⁻¹"),
        ("cm-3", "OH", "molecules cm⁻³"),
        ("1", "beta", ""),
    ],
)
def test_units_get_exponents(units, of, typeset):
    assert chemists_units(units, of) == typeset


def test_a_worded_key_is_still_the_key():
    assert (Worded("SOA_terpenes"), Worded("SOA_terpenes").in_words) == (
        "SOA_terpenes",
        "Terpene SOA",
    )
