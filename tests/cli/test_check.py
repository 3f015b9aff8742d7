from tests.cases import PAPER

SHORT = "supply: {A: 10}\ndemand: {X: 8, Y: 7}\ncost: {A: {X: 2, Y: 3}}\n"


def test_a_sound_problem(cli):
    assert "No faults, and a plan exists" in cli("check", PAPER).out
    run = cli("check", PAPER, "--format", "json")
    assert (run.code, run.json["status"], run.json["problem"]["routes"]) == (0, "feasible", 27)


def test_check_and_solve_report_the_same_faults(cli, write):
    path = write("supply: {A: [2, 1]}\ndemand: {X: -1}\ncost: {B: {X: 1}}\nintger: true")
    check, solve = cli("check", path, "--format", "json"), cli("solve", path, "--format", "json")
    assert check == solve
    assert (check.code, [error["line"] for error in check.json["errors"]]) == (2, [1, 2, 3, 4])


def test_no_plan(cli, write):
    assert cli("check", write(SHORT)).code == 3


def test_balance_ships_what_there_is_and_says_who_goes_short(cli, write):
    by_flag = cli("solve", write(SHORT), "--balance", "--format", "json").json
    assert by_flag == cli("solve", write(SHORT + "balance: true"), "--format", "json").json
    assert by_flag["totals"]["cost"] == [8 * 2 + 2 * 3] * 2
    assert by_flag["notes"] == ["Balanced: 5 of demand is short (Y: 5)."]


def test_bad_reading_options(cli):
    assert "point or comma" in cli("check", PAPER, "--decimal", "dash").err
    assert "unknown encoding" in cli("check", PAPER, "--encoding", "runes").err
