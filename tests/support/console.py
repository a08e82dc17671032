"""What a person does in the console."""

from playwright.sync_api import expect

MARKUP = "<img src=x onerror=alert(1)>"


def opened(page, url):
    page.goto(url)
    expect(page.locator("#liveness")).to_contain_text("Live")


def press(within, name):
    within.get_by_role("button", name=name, exact=True).click()


def find(page, name):
    page.get_by_label("Find a node or link").fill(name)
    page.keyboard.press("Enter")
