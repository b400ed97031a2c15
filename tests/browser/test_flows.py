import re

import pandas as pd
from playwright.sync_api import expect

from benchmarks.screens import FAULTS, look
from benchmarks.serving import serving, settle
from kfc_app.cli import main
from tests.browser import driving as user
from tests.helpers import HOSTILE, hostile_people, people


def test_a_cold_deep_link_has_the_sidebar_and_keeps_the_first_upload(page):
    with serving() as cold:
        user.open_app(page, f"{cold.url}/clusters?example=sixteen")
        expect(page.locator("h1")).to_contain_text("Who is in each cluster")
        expect(page.locator(".st-key-source input")).to_have_value(re.compile("16 points"))
        user.upload(page, people())
        user.go_to(page, "Data")
        expect(page.get_by_text("300 rows; 300 are used")).to_be_visible()


def test_upload_choose_groups_move_delta_and_every_chart_follows(page, server):
    user.open_app(page, server.url)
    user.upload(page, people(2_000))
    user.choose(page, "Protected attributes", ["race", "sex"])
    for title, tab in [
        ("Overview", None), ("Clusters", None), ("Clusters", "Sizes and profiles"),
        ("Clusters", "Who pays"), ("Clusters", "Audit"), ("Venn and joiners", None),
        ("Venn and joiners", "Joiner counts"), ("Venn and joiners", "Flow to clusters"),
        ("Trade-offs", None),
    ]:  # fmt: skip
        user.go_to(page, title)
        if tab:
            user.open_tab(page, tab)
        expect(page.locator(".js-plotly-plot").first).to_be_visible()
        before = user.chart_states(page)
        user.nudge_delta(page, -2)
        after = user.chart_states(page)
        assert all(old != new for old, new in zip(before, after, strict=True)), (title, tab)
    expect(user.delta_slider(page)).to_have_value("0.02")
    assert page.url.endswith("?own_file=1")


def test_the_first_screen_is_short_and_legible_and_keeps_its_sliders_in_view(page, server):
    page.set_viewport_size({"width": 1366, "height": 768})
    user.open_app(page, server.url)
    expect(page.locator(".barlayer .point").first).to_be_visible()
    seen = look(page)
    words = [word for word in seen["words"] if not re.fullmatch(r"\d+%", word)]  # but the bars'
    assert 50 < len(words) <= 110
    assert seen["controls"] == 5
    assert [text for fault in FAULTS for text in seen[fault]] == []
    user.upload(page, people())
    for key in ("delta", "k"):
        expect(page.locator(f".st-key-{key}")).to_be_in_viewport(ratio=1)


def test_a_phone_has_the_slider_in_view_and_nothing_overprinted(page, server):
    page.set_viewport_size({"width": 390, "height": 844})
    user.open_app(page, server.url)
    expect(page.locator(".bartext").filter(has_text="78%")).to_be_in_viewport()
    expect(page.locator(".modebar").first).to_be_hidden()
    assert look(page)["overlapping"] == []
    slider = page.locator(".st-key-phone_delta")
    expect(slider).to_be_in_viewport(ratio=1)
    slider.get_by_role("slider").press("ArrowRight")
    expect(page).to_have_url(re.compile(r"delta=0\.13$"))
    expect(slider.get_by_test_id("stSliderTickBar")).to_be_hidden()
    menu = page.get_by_test_id("stExpandSidebarButton")
    menu.click()
    page.get_by_test_id("stSidebarNavLink").filter(has_text="Data").click()
    expect(page).to_have_url(re.compile("/data"))
    expect(menu).to_be_visible()  # the sidebar has closed


def test_a_held_arrow_key_loses_no_step(page, server):
    user.open_app(page, f"{server.url}/?example=mothers")
    slider = page.locator(".st-key-k").get_by_role("slider")
    for _ in range(18):
        slider.press("ArrowRight")
    expect(page).to_have_url(re.compile("k=28$"))


def test_a_click_on_the_curve_goes_into_a_link_that_others_can_open(page, server):
    user.open_app(page, f"{server.url}/tradeoffs?example=town")
    marks = page.locator(".subplot.xy .trace:not(:has(.js-line)) .point").all()[1:]  # no diamond
    point = sorted((mark.bounding_box() for mark in marks), key=lambda box: box["x"])[13]
    user.click_at(page, point["x"] + point["width"] / 2, point["y"] + point["height"] / 2)
    expect(user.delta_slider(page)).to_have_value("0.3")
    settle(page)
    user.go_to(page, "Overview")
    expect(page).to_have_url(re.compile(r"example=town&delta=0\.3$"))
    other = page.context.new_page()
    user.open_app(other, page.url)
    expect(other.get_by_test_id("stMetricValue")).to_have_text(
        page.get_by_test_id("stMetricValue").all_inner_texts()
    )


def test_downloads_agree_with_the_command_line_and_the_report_opens_offline(page, server, tmp_path):
    table = hostile_people()
    user.open_app(page, server.url)
    user.upload(page, table)
    user.choose(page, "Protected attributes", [HOSTILE[1]])
    labels = ("Assignments (csv)", "Assignments (xlsx)", "Settings (JSON)", "Report (HTML)")
    csv, xlsx, saved, report = (user.download(page, label, tmp_path) for label in labels)
    table.to_csv(tmp_path / "in.csv", index=False)
    assert (
        main(
            [
                "cluster",
                str(tmp_path / "in.csv"),
                "--settings",
                str(saved),
                "--out",
                str(tmp_path / "out.csv"),
            ]
        )
        == 0
    )
    assert (tmp_path / "out.csv").read_bytes() == csv.read_bytes()
    assert (
        pd.read_excel(xlsx, engine="openpyxl")["cluster"].tolist()
        == pd.read_csv(csv)["cluster"].tolist()
    )
    page.goto(report.as_uri())
    expect(page.locator(".js-plotly-plot")).to_have_count(4)
    expect(page.locator(".ytick").filter(has_text=HOSTILE[0]).first).to_be_visible()


def test_names_stay_plain_text_on_every_page(page, server):
    user.open_app(page, server.url)
    table = hostile_people()
    table.loc[0, HOSTILE[1]] = "www.a.test :red[x] $y$ me@a.test http://a.test :smile:"
    user.upload(page, table, "![a](b).csv")
    user.choose(page, "Protected attributes", [HOSTILE[1]])
    main_area = page.get_by_test_id("stMain")
    for title in ("Data", "Venn and joiners", "Overview", "Clusters"):
        user.go_to(page, title)
        expect(main_area.locator("img, a[href*='a.test'], .katex, p b")).to_have_count(0)
        if title == "Overview":
            assert table.loc[0, HOSTILE[1]] in main_area.inner_text().replace("\u2060", "")
    for name in HOSTILE:
        expect(
            page.locator(".ytick").filter(has_text=f"{HOSTILE[1]}: {name}").first
        ).to_be_visible()


def test_the_next_change_cancels_long_work(page, server):
    user.open_app(page, f"{server.url}/compare?example=pupils&k=12&delta=0.02")
    user.open_tab(page, "Published methods")
    page.get_by_role("button", name="Run the methods").click()
    expect(page.get_by_text("Change any setting to cancel")).to_be_visible()
    user.nudge_delta(page, 1)
    expect(page.get_by_text("Change any setting to cancel")).to_have_count(0)
    expect(page.get_by_text("The methods side by side")).to_have_count(0)


def test_a_click_on_a_region_shows_where_its_people_went(page, server):
    user.open_app(page, f"{server.url}/venn?example=sixteen")
    box = page.locator(".st-key-venn .js-plotly-plot").bounding_box()
    user.click_at(page, box["x"] + 0.75 * box["width"], box["y"] + 0.3 * box["height"])
    expect(page.locator("[class*=st-key-venn_region] input")).to_have_value("Cluster 2 only")


def test_back_skips_slider_moves_and_an_error_leaves_advanced_open(page, server):
    user.open_app(page, f"{server.url}/?example=mortgages")
    steps = page.evaluate("history.length")
    user.nudge_delta(page, 1)
    expect(page).to_have_url(re.compile("delta=0.21"))
    assert page.evaluate("history.length") == steps
    user.more_settings(page)
    page.get_by_text("Advanced", exact=True).click()
    page.locator(".st-key-metric input").click()
    page.get_by_role("option", name="Latitude").click()
    expect(page.get_by_test_id("stAlertContentError")).to_be_visible()
    settle(page)
    expect(page.locator(".st-key-metric input")).to_be_visible()
