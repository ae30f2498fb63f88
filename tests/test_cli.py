import socket

import pytest

import hazcalc as hc
from hazcalc.cli import main


def test_a_busy_port_gets_a_message():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(SystemExit, match=r"is busy.*hazcalc --port"):
        main(["--port", str(taken.getsockname()[1]), "--no-browser"])


@pytest.mark.parametrize(("arguments", "words"), [(["--version"], hc.__version__), (["--port", "99999"], "1 to 65535")])
def test_flags(arguments, words, capsys):
    with pytest.raises(SystemExit):
        main(arguments)
    assert words in "".join(capsys.readouterr())
