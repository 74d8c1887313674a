from autolex.report.markdown import table


def test_users_text_cannot_break_a_table():
    assert table(["a_b"], [["<b>|*x*\n_y"]])[::2] == ["| a_b              |", r"| \<b\>\|\*x\* \_y |"]
