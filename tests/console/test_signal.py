"""Signal quality in the console."""

from playwright.sync_api import expect

from tests.support.console import find, opened, press
from tests.support.quality import noisy

MODE = {"penalties": {"pmd_ps": [[10, 0]]}}


def preview(page, source, destination):
    page.locator("[name=source]").select_option(source)
    page.locator("[name=destination]").select_option(destination)
    return page.locator("#answer")


def test_figures_before_and_after_aging(url, client, page):
    client.replace_network(noisy({"AB": 20, "BC": 20}, mode=MODE))
    opened(page, url)
    details = page.locator("#details")

    expect(preview(page, "A", "C")).to_contain_text("GSNR 16.97 dB, 1.97 dB to spare")
    press(page, "Commit")
    expect(details).to_contain_text("GSNR 16.97 dB, 1.97 dB to spare")
    expect(page.locator("#summary")).not_to_contain_text("margin")

    figures = {"gsnr_db": 30, "mode_gsnr_db": {"100G": 14}, "cd_ps_nm": 1670.4, "pdl_db": 0.25}
    aged = noisy({"AB": figures, "BC": 20}, mode=MODE)
    aged["links"][0]["reverse_quality"] = {"gsnr_db": 19.5, "pmd_ps": 2}
    client.replace_network(aged)

    # 1.0398 * 1.01 - 1 = 0.0502
    below = "Below margin: GSNR 12.99 dB, lacks 2.01 dB"
    expect(details.locator("div.bad")).to_contain_text(below)
    expect(page.locator("#summary")).to_contain_text("1 lightpath, 1 below margin")
    expect(page.locator("#connections tr.bad")).to_contain_text("active, below margin")
    find(page, "AB")
    expect(details).to_contain_text("A → B: GSNR 30.00 dB · CD 1,670 ps/nm · PDL 0.25 dB")
    expect(details).to_contain_text("B → A: GSNR 19.50 dB · PMD 2 ps")
    expect(details.get_by_title("100G: 14.00 dB")).to_be_visible()
    expect(details.locator(".rider")).to_contain_text(below)

    answer = preview(page, "C", "A")
    expect(answer).to_contain_text("Blocked: the signal would be too noisy")
    expect(answer).to_contain_text("Best candidate: 2 lightpaths")
    expect(answer.locator("div.bad")).to_contain_text("GSNR 14.00 dB, lacks 1.00 dB")
    expect(page.locator("#commit")).to_be_disabled()

    client.replace_network(noisy({"AB": {"gsnr_db": 20, "pmd_ps": 11}, "BC": 20}, mode=MODE))
    expect(details.locator(".rider")).to_contain_text("too much CD, PMD or PDL")
