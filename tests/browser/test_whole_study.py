import html

from playwright.sync_api import expect


def test_gudb_from_the_folder_to_a_report_without_typing(visitor, data):
    visitor.upload(data("gudb"))
    expect(visitor.page.get_by_test_id("stMain")).to_contain_text("123 recordings")
    assert "was not loaded" not in visitor.text()
    visitor.click("Open the worst")
    worst = visitor.page.locator("h3").nth(1).inner_text()
    visitor.click(f"Exclude {worst}")
    visitor.click("Compare them")
    assert "25 subjects and 5 conditions" in visitor.text()
    assert "Missing: subject_02 (hand bike) and subject_14 (jogging)" in visitor.text()

    visitor.click("Use this design")
    said = visitor.text()
    assert "RMSSD (ms) differs between the conditions" in said
    assert "of 25 subjects" in said and "jogging − sitting" in said
    visitor.click("Keep for the report")

    visitor.go("Report")
    report = html.unescape(visitor.download("Report (HTML)").decode())
    assert "RMSSD (ms) differs between the conditions" in report
    assert "jogging − sitting" in report
    assert f"{worst} (Poor quality)" in report
