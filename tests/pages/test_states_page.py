import pytest

from tests.pages.driver import Driver


def test_a_slider_keeps_the_words_of_its_cell_and_the_link_keeps_the_model():
    page = Driver("states").paste("Ward,Home,mean 4\nHome,Ward,20% in 5")
    assert page.figures["Mean time in “Home”"] != page.type("Ward → Home, mean", "2").figures["Mean time in “Home”"]
    assert page.grid["Rate"].tolist() == ["mean 2", "20% in 5"]
    assert page.type("Home → Ward, % in 5", "mean 3").grid["Rate"].tolist() == ["mean 2", "mean 3"]
    assert "Without end" in page.text
    page.set("selectbox", "Starting state", "Home")
    assert Driver("states", page.link).figures == page.figures


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("Sick,Well,-1", "cannot be negative"),
        ("Sick,sick,1", "same state"),
        ("Well,Sick,1,2,3", "overlap"),
        ("Sik,Dead,1", "“Sik” cannot be reached from “Well”"),
    ],
)
def test_a_fault_is_marked_at_its_row(row, words):
    page = Driver("states").paste(f"Well,Sick,0.1\n{row}\nWell,Dead,0.1")
    assert words in page.messages and "ow 2" in page.messages


def test_a_later_starting_state_is_no_fault():
    page = Driver("states").set("selectbox", "Starting state", "Sick")
    assert not page.messages
    assert page.figures["Mean time until “Dead”"] == "6.67"


def test_constant_hazards_open_as_a_model_with_the_same_risks():
    page = Driver("constant_hazards")
    exact = page.report.tables[0].columns[2].values
    page.click("Open these rates in States")
    assert page.report.title == "States"
    assert page.report.tables[0].columns[1].values[1:] == pytest.approx(exact, rel=1e-12)
