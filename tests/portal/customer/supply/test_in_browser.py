import re

from tariffs.supply.models import ProductOffer
from tests.support import world
from tests.support.browser import PHONE, accessibility_faults, download, expect_shown, sign_in
from tests.support.world import amounts, at, bill, pdf_text


def test_a_business_compares_orders_is_billed_and_leaves(open_page, clock):
    site = world.business(tariff="", annual_kwh=100_000)
    for month in ("2026-09", "2026-11", "2026-12"):
        world.use(site, month, [5, 15])
        world.spot(month, ["0.60", "1.20"])
    terms = {"markup_ore": 4, "monthly_fee": 49, "binding": "from_start", "binding_months": 12}
    ProductOffer.objects.create(name="Spot", product="spot", **terms)
    signatory = world.user(customer=site.customer, level="signatory")
    clock.move_to(at("2026-10-15 10:00"))
    page = sign_in(open_page(viewport=PHONE), signatory)

    def follow(name):
        page.get_by_role("link", name=name).first.click()

    def go_to_the_check():
        page.get_by_role("button", name="Continue").click()
        expect_shown(page.locator("main"), "Check your answers")
        assert accessibility_faults(page) == []

    def confirm():
        page.check("[name=confirmed]")
        page.get_by_role("button", name="Confirm").click()

    follow("My contracts")
    follow("Compare and order")
    expect_shown(page.locator(".big"), re.compile("^7,897 kr$"))
    follow("Order Spot")
    go_to_the_check()
    confirm()
    assert site.point.meter_id in pdf_text(download(page, page.get_by_role("link", name="PDF")))

    assert str(bill("2026-11")[0].total) == "9871.25"
    clock.move_to(at("2026-12-10 10:00"))
    sign_in(page, signatory)
    expect_shown(page.locator(".big"), "9,871.25")
    follow("My contracts")
    follow("Spot #")
    follow("Give notice")
    page.fill("[name=stop_date]", "31.12.2026")
    go_to_the_check()
    # 3,000 + 5.6 øre x 100,000 kWh x 304 / 365.
    expect_shown(page.locator("main"), "7,664.11")
    confirm()
    expect_shown(page.locator("main"), "Documents and history")
    assert amounts(bill("2026-12")[0])["exit_binding"] == "4664.11"
