import pytest

import dflp


def test_python_tells_what_the_command_does(cli, write):
    write("flows.csv", ",A,B,C\nA,0,5,1\nB,2,0,7\nC,0,3,0\n")
    unread = dflp.inspect("flows.csv")
    assert unread == cli("inspect", "flows.csv", "--json").json
    assert ([table["role"] for table in unread["tables"]], "--floor" in unread["problem"]) == (["flows"], True)
    assert dflp.inspect("flows.csv", floor="1x3")["problem"] is None


def test_an_unknown_option_is_named():
    with pytest.raises(dflp.InputError, match="Did you mean 'floor'"):
        dflp.inspect("example", flor="3x4")
