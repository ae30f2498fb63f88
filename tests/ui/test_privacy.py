import pytest

from hazcalc.ui.privacy import privacy_notice


@pytest.mark.parametrize("address", ["http://127.0.0.1:8501/data", "http://localhost/", "http://[::1]:8501/"])
def test_on_ones_own_computer_nothing_is_sent(address):
    assert privacy_notice(address, False) == "What you paste or upload stays in this computer's memory."


def test_a_hosted_page_names_its_server_and_any_usage_statistics():
    assert "sent to the server at localhost.example.org" in privacy_notice("https://localhost.example.org/a", False)
    assert "usage statistics" in privacy_notice("https://class.example.org/", True)
