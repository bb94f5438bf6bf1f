"""Each of the Advisor's screens in each state, on a phone, a desk and a wall, in Chromium."""

from itertools import cycle

import pytest
from playwright.sync_api import expect

from tests.support.browser import check_page
from tests.support.make import order
from tests.support.recorded import showing
from tests.windstate.advisor import scenes
from tests.windstate.advisor.conftest import area  # noqa: F401  a fixture

pytestmark = [pytest.mark.slow, pytest.mark.once]
SIZES = {"phone": (360, 640), "desk": (1440, 900), "wall": (1920, 1080)}
# A 55-inch screen is 1,218 mm wide, and capitals are 0.72 of the text's size.
MM_OF_CAPITALS = 1218 / 1920 * 0.72
READABLE_MM = 17.45  # 15 minutes of arc at four metres
SMALLEST_TEXT = """(root) => {
  const texts = document.createTreeWalker(root, NodeFilter.SHOW_TEXT), sizes = [];
  while (texts.nextNode()) {
    const { data, parentElement: holder } = texts.currentNode;
    if (data.trim() && holder.checkVisibility() && !holder.closest("#live-chart"))
      sizes.push([parseFloat(getComputedStyle(holder).fontSize), data]);
  }
  return sizes.sort((a, b) => a[0] - b[0])[0];
}"""
# What an operator must see without scrolling, once a Limit's order stands.
FIRST_SCREEN = {
    "plants/": [f"#under-order tbody tr:first-child [data-label={label}]" for label in ("Order", "Deadline", "ACK")],
    "plants/RIDGE/": ["#instruction", "#instruction + .lead", "#ack"],
}


def show(page, path, size, scheme="light"):
    page.set_viewport_size(dict(zip(("width", "height"), SIZES[size], strict=True)))
    page.emulate_media(color_scheme=scheme)
    if not page.url.endswith(path):
        page.goto(path)


def test_every_screen_fits_can_be_read_and_has_no_serious_accessibility_fault(people, area):  # noqa: F811
    screens, pages = [], {}
    for scene in scenes.SCENES:
        scene(area)
        people.teammate.client.force_login(people.teammate.user)  # the scenes outlast an idle session
        plant = "plants/BARE/" if scene is scenes.no_target else "plants/RIDGE/"
        for screen in ("plants/", plant, *["area/"] * (scene in (scenes.calm, scenes.limit, scenes.lost))):
            paths = {size: f"/advisor/{screen}?{scene.__name__}{'&wall' * (size == 'wall')}" for size in SIZES}
            pages |= {path: people.teammate.client.get(path) for path in set(paths.values())}
            screens.append((scene, screen, paths))

    # Axe is slow, so each screen takes the next size and the next scheme, and all six pairs come round.
    audits = zip(cycle(SIZES), cycle(["light", "dark"]))
    with showing(pages) as page:
        for (scene, screen, paths), (audited, scheme) in zip(screens, audits, strict=False):
            for size, path in paths.items():
                show(page, path, size, scheme)
                assert page.evaluate("document.documentElement.scrollWidth") <= SIZES[size][0], (path, size)
                assert page.locator("#trouble").is_visible() == (scene is scenes.lost), path
                if scene in (scenes.limit, scenes.window, scenes.lost):
                    for part in FIRST_SCREEN.get(screen, []):
                        box = page.locator(part).bounding_box()
                        assert box["y"] + box["height"] <= SIZES[size][1], (path, size, part)
                if scene is scenes.lost:
                    calm_words = ("Within its level", "At this pace", "stays as it is", "are fine")
                    assert [each for each in calm_words if each in page.locator("#live").inner_text()] == []
                if size == "wall":
                    pixels, words = page.locator("#live").evaluate(SMALLEST_TEXT)
                    assert pixels * MM_OF_CAPITALS >= READABLE_MM, (path, words)
                if size == "wall" and scene is scenes.lost:
                    assert page.locator("#trouble b").evaluate(SMALLEST_TEXT)[0] * MM_OF_CAPITALS >= 2 * READABLE_MM
                if size == audited:
                    check_page(page)
        assert page.problems == []


def test_unfolded_plants_stay_unfolded_and_the_banner_follows_the_orders(people, area):  # noqa: F811
    scenes.calm(area)
    client, poll = people.teammate.client, f"/live/orders/?viewer={people.teammate.user.pk}"
    pages = {path: client.get(path) for path in ("/advisor/plants/", "/charges/")}
    area.post(order("L1", "13:03", ("13:03", "14:00", 30)))
    later, ordered = client.get("/live/plants/").json(), client.get(poll)
    client.logout()
    signed_out = client.get(poll)

    with showing(pages) as page:
        show(page, "/advisor/plants/", "desk")
        expect(page.get_by_role("link", name="SAGE-1")).to_be_hidden()
        page.get_by_text("12 plants are fine").click()
        page.evaluate(
            """async (parts) => {
              const fetched = performance.getEntriesByType("resource").map(({ name }) => name);
              (await import(fetched.find((name) => name.includes("live-regions")))).show(parts);
            }""",
            later,
        )
        expect(page.get_by_text("11 plants are fine")).to_be_visible()
        expect(page.get_by_role("link", name="SAGE-1")).to_be_visible()

        def checked_again(answer):
            pages[poll] = answer
            page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
            return page.get_by_role("complementary", name="Standing orders")

        show(page, "/charges/", "phone", "dark")
        doubt = page.get_by_text("This could not be checked since")
        expect(checked_again(ordered)).to_contain_text("RIDGE: limited to 30.0 MW")
        expect(doubt).to_be_hidden()
        checked_again(None)
        expect(doubt).to_be_visible()
        check_page(page)
        expect(checked_again(signed_out)).to_have_count(0)
        assert page.problems == []
