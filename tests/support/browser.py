"""A real headless Chromium, driven as an operator would."""

import unittest

from harness import SANITIZED, Case, wait_for
from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By


def chromium(width=1280, height=800):
    options = webdriver.ChromeOptions()
    options.binary_location = "/usr/bin/chromium"
    for argument in (
        "--headless=new",
        "--no-sandbox",
        "--disable-gpu",
        "--disable-dev-shm-usage",
        "--disable-background-networking",
        "--disable-component-update",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        f"--window-size={width},{height}",
    ):
        options.add_argument(argument)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)


@unittest.skipIf(SANITIZED, "other tests cover the API under the sanitizers")
class BrowserCase(Case):
    """The tests of a class share one browser. An error in its log fails the test."""

    @classmethod
    def setUpClass(cls):
        cls.browser = chromium()
        cls.addClassCleanup(cls.browser.quit)

    def tearDown(self):
        self.browser.get("about:blank")
        self.assertEqual(self.logged_errors(), [])

    def logged_errors(self):
        """Takes the errors out of the browser's log."""
        return [e["message"] for e in self.browser.get_log("browser") if e["level"] == "SEVERE"]

    def find(self, selector, text=""):
        """Waits for a visible element that matches the CSS selector and holds the text."""

        def look():
            try:
                found = self.browser.find_elements(By.CSS_SELECTOR, selector)
                return next((e for e in found if text in e.text and e.is_displayed()), None)
            except StaleElementReferenceException:
                return None

        return wait_for(look, f"{selector} with {text!r}")

    def count(self, selector):
        return len(self.browser.find_elements(By.CSS_SELECTOR, selector))

    def press(self, selector, text=""):
        element = self.find(selector, text)
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        element.click()
