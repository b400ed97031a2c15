from benchmarks import load


def test_pupils_at_once_each_get_their_own_answers():
    assert load.main(["--pupils", "6", "--moves", "2", "--pause", "0"]) == 0
