"""The main journeys, in a real Chromium, against a server of the test's own."""

import re
import shutil
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.installation import Installation, embedded, serving
from tests.pages import pdf_pages

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = [pytest.mark.skipif(not CHROMIUM, reason="needs Chromium"), embedded]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    installation = Installation(tmp_path_factory.mktemp("site"))
    installation.fill(1)
    roles = {"clerk": "Billing", "analyst": "Rates", "manager": "Rates"}
    installation.passwords = {
        name: installation.run("add_staff", name, "--role", role).split()[-1] for name, role in roles.items()
    }
    with serving(installation) as installation.url, sync_playwright() as playwright:
        installation.browser = playwright.chromium.launch(
            executable_path=CHROMIUM, args=["--disable-background-networking"]
        )
        yield installation


@pytest.fixture
def visit(site):
    problems = []

    def open_as(name=None, **options):
        page = site.browser.new_page(base_url=site.url, **options)
        page.on("pageerror", problems.append)
        page.on("console", lambda message: "Content Security Policy" in message.text and problems.append(message.text))
        page.goto("/admin/" if name else "/portal/")
        if name:
            page.get_by_label("Email or username").fill(name)
            page.get_by_label("Password").fill(site.passwords[name])
            page.keyboard.press("Enter")
            page.wait_for_url("**/admin/")
        return page

    yield open_as
    assert problems == []


def send(page, **values):
    for name, value in values.items():
        field = page.locator(f"form [name={name}]")
        if field.evaluate("each => each.tagName") == "SELECT":
            field.select_option(label=value)
        else:
            field.fill(value)
    with page.expect_navigation():
        page.locator(".ubo-buttons button, main button.button").first.click()


def follow(page, text):
    with page.expect_navigation():
        page.get_by_role("link", name=text).filter(visible=True).first.click()


def shows(page, text):
    expect(page.locator("body")).to_contain_text(text, timeout=20_000)


def test_a_move_in(visit):
    page = visit("clerk")
    follow(page, "Accounts")
    follow(page, "Move someone in")
    page.locator("[name=schedule]").select_option(index=1)
    send(page)
    send(
        page, name="Ada Sample", address="7 Example Street", city="Sampleton", state="FL", zip="00000", cycle="Cycle 1"
    )
    follow(page, "Complete")
    send(page, meter="G7", reading="0")
    shows(page, "1 Ada Sample")


def test_a_factor_is_approved_by_a_second_person(visit):
    page = visit("analyst")
    page.goto("/admin/tariffs/rateelement/?q=COG")
    follow(page, "Cost of gas")
    follow(page, "Enter new values")
    page.locator(".ubo-grid input").first.fill("0.70")
    send(page, reason="Winter gas")
    shows(page, "Waiting for approval")
    other = visit("manager")
    other.goto(page.url)
    follow(other, "Approve")
    send(other)
    shows(other, "Approved")


def test_a_bill_run_a_payment_and_a_customers_sign_up(site, visit):
    page = visit("clerk")
    follow(page, "Bill runs")
    follow(page, "Start a run")
    send(page, day="2025-12-02")
    shows(page, "Finished")
    page.goto("/admin/accounts/account/1/change/")
    follow(page, "Take a payment")
    send(page, amount="20.00")
    shows(page, "The payment is posted")

    code = re.search(r"code is (\w+)", pdf_pages(page.request.get("/admin/bills/bill/1/pdf/").body())[0])[1]
    phone, serious = visit(viewport={"width": 375, "height": 700}), []

    def audit():
        serious.extend(
            (phone.url, each["id"])
            for each in Axe().run(phone).response["violations"]
            if each["impact"] in ("serious", "critical")
        )
        assert phone.evaluate("document.documentElement.scrollWidth") <= 375, phone.url

    audit()
    follow(phone, "Sign up with the code")
    audit()
    send(phone, number="0", code=code, email="ada@customers.example")
    phone.goto(site.wait_for_mail(r"/portal/join/[\w-]+/"))
    send(phone, password="a long sample phrase")
    shows(phone, "You owe")
    for url in {link.get_attribute("href") for link in phone.locator("main a, header a").all()}:
        if not re.search(r"\.\w+$", url):
            phone.goto(url)
            audit()
    phone.goto("/portal/")
    with phone.expect_download() as download:
        phone.get_by_role("link", name="PDF").evaluate("link => { link.download = ''; link.click(); }")
    assert "Total new charges" in pdf_pages(Path(download.value.path()).read_bytes())[0]
    assert serious == []
