import pytest

from shunter.encoding import decode
from shunter.errors import InputWarning

NAMES = {
    "cp1252": ["Zürich", "Málaga;Logroño", "Århus;Køge", "Cantù;Forlì", "Voie à quai", "Tromsø", "Quai n°1"],
    "cp1250": ["Łódź", "Břeclav", "Poznań", "Kraków;Częstochowa", "Šibenik"],
    "mac_roman": ["Zürich", "Orléans;Nîmes", "Malmö"],
    "cp850": ["Köln"],
    "cp1251": ["Москва"],
    "cp1253": ["Αθήνα"],
    "cp1254": ["İzmir;Eskişehir"],
    "cp932": ["ヤマノテ", "東京;新宿"],
}


@pytest.mark.parametrize(("encoding", "name"), [(key, it) for key, names in NAMES.items() for it in names])
def test_a_few_names_in_a_table_of_numbers_show_the_encoding(encoding, name):
    text = f"location;tracks\nTown End;2\n{name};1\n"
    with pytest.warns(InputWarning, match=r"line\.csv: assumed \S+, which gives"):
        assert decode("line.csv", text.encode(encoding)) == text


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_unicode_needs_no_guess(encoding):
    assert decode("line.csv", "Town End;Łódź".encode(encoding)) == "Town End;Łódź"
