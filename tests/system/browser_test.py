"""The console in headless Chromium."""

import shutil

from playwright.sync_api import expect, sync_playwright
from support import SystemTest

HOSTILE = "<script>document.title = 'ran'</script><img src=x onerror=\"document.title = 'ran'\">"


class Console(SystemTest):
    def open(self, server):
        playwright = sync_playwright().start()
        self.addCleanup(playwright.stop)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        self.addCleanup(browser.close)
        page = browser.new_page()
        self.problems = []
        page.on("pageerror", lambda error: self.problems.append(error))
        page.on("console", lambda line: "401" in line.text or self.problems.append(line.text))
        page.on(
            "request", lambda each: each.url.startswith(server.url) or self.problems.append(each)
        )
        page.goto(server.url)
        return page

    def tab(self, page, name):
        page.get_by_role("tab", name=name).click()

    def test_search_path_expand_plan_and_storage(self):
        self.load_people()
        page = self.open(self.serve())
        expect(page.locator("#schema")).to_contain_text("knows")
        page.get_by_role("button", name="city contains Berkeley").click()
        expect(page.locator("#table mark")).to_have_text(["Berkeley"] * 2)

        self.tab(page, "Paths")
        page.locator("[name=from]").fill("ada")
        page.locator("[name=path]").fill("knows")
        page.get_by_role("button", name="Run").click()
        expect(page.locator("#table tbody tr")).to_have_text(["1Adaknows →Bo"])
        self.tab(page, "Graph")
        expect(page.locator(".node")).to_have_count(2)
        page.locator(".node", has_text="Bo").locator("circle").click()
        expect(page.locator(".node")).to_have_text(["Ada", "Bo", "Cy"])
        expect(page.locator("#inspector")).to_contain_text("35")
        self.tab(page, "Plan")
        expect(page.locator("#plan")).to_contain_text("shortest_paths")
        self.tab(page, "curl")
        expect(page.locator("#curl")).to_contain_text('"from":["ada"],"path":"knows"')
        self.tab(page, "Storage")
        expect(page.locator("#storage .chart").first).to_contain_text("city")
        self.assertEqual(self.problems, [])

        self.tab(page, "Paths")
        page.locator("[name=path]").fill("(knows")
        page.get_by_role("button", name="Run").click()
        expect(page.get_by_role("alert")).to_contain_text("position 6")

    def test_users_text_stays_text(self):
        server = self.serve()
        properties = {"name": HOSTILE, HOSTILE: 2**63 - 1, "__proto__": 1.0}
        server.call("PUT", "/v1/nodes/%3Cb%3E", {"labels": [HOSTILE], "properties": properties})
        server.call("POST", "/v1/edges", {"source": "<b>", "type": HOSTILE, "target": "<b>"})
        server.call("POST", "/v1/admin/flush")
        page = self.open(server)
        page.locator("#schema button").first.click()
        for text in HOSTILE, str(2**63 - 1), "1.0":
            expect(page.locator("#table td").get_by_text(text, exact=True).last).to_be_visible()
        page.locator("#table .link").click()
        expect(page.locator("#inspector dd", has_text=HOSTILE)).to_be_visible()
        self.tab(page, "Storage")
        expect(page.locator("#storage")).to_contain_text("<script>")
        expect(page.locator("main script, main img, aside script, aside img, b")).to_have_count(0)
        self.assertEqual((page.title(), self.problems), ("zipgraph console", []))

    def test_it_asks_for_a_token_until_one_is_accepted(self):
        self.load_people()
        page = self.open(self.serve("--tokens", self.write("tokens", "read right\n")))
        for token, hint in ("wrong", "It is kept"), ("right", "Enter another"):
            expect(page.get_by_role("dialog")).to_contain_text(hint)
            page.get_by_label("Token").fill(token)
            page.get_by_role("button", name="Connect").click()
        page.get_by_role("button", name="every Person").click()
        expect(page.locator("#table tbody tr")).to_have_count(3)
        expect(page.locator("#curl")).to_contain_text("Bearer $TOKEN")
        self.assertEqual(self.problems, [])
