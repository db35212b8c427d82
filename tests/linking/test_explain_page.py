"""The page in a real browser."""

import os
import shutil
from xml.etree import ElementTree

import pytest

import linking

webdriver = pytest.importorskip("selenium.webdriver", reason="needs selenium")
CHROMIUM, DRIVER = shutil.which("chromium") or shutil.which("chromium-browser"), shutil.which("chromedriver")
pytestmark = pytest.mark.skipif(not (CHROMIUM and DRIVER), reason="needs chromium and chromedriver")
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    " --disable-component-update --disable-sync --window-size=1300,900"
)
PLAIN, EITHER = "Peter read a book or a poem.", "Peter read either a book or a poem."
Keys = webdriver.Keys


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    options = webdriver.ChromeOptions()
    options.binary_location = CHROMIUM
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in [
        *FLAGS.split(),
        f"--user-data-dir={tmp_path_factory.mktemp('user')}",
        *["--no-sandbox"] * as_root,
    ]:
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(DRIVER)) as driver:
        yield driver


@pytest.fixture
def visit(browser, tmp_path):
    def open_page(sentences, word=None, **options):
        linking.explain(sentences, "paper", **options).save(tmp_path / "page.html", word)
        browser.get((tmp_path / "page.html").as_uri())

    yield open_page
    assert browser.get_log("browser") == []  # no error, and nothing that the page's policy had to block


def find(browser, selector):
    return browser.find_elements("css selector", selector)


def shown(browser, selector=".spelling"):
    return [
        element.text
        for element in find(browser, f"article:not([hidden]) {selector}")
        if element.is_displayed()
    ]


def press(browser, *keys):
    webdriver.ActionChains(browser).send_keys(*keys).perform()
    return shown(browser)


def test_keys_and_clicks_step_through_the_words(browser, visit):
    visit("the horse seldom fell", 1)
    assert press(browser, Keys.LEFT) == ["the"]
    assert press(browser, Keys.RIGHT, Keys.RIGHT) == ["seldom"]
    assert sorted(shown(browser, ".pending .label")) == ["S@3", "VP@3"]
    assert shown(browser, ".tree:first-child text").count("@3") == 3
    assert press(browser, Keys.END, Keys.RIGHT) == ["fell"]
    assert sorted(shown(browser, ".integrated .label")) == ["S@3", "VP@3"]
    assert shown(browser, ".total b") == [
        f"{linking.score('the horse seldom fell', 'paper').difficulty[3]:.2f}"
    ]
    (label,) = (text for text in find(browser, ".bars text") if text.text == "horse")
    webdriver.ActionChains(browser).click(label).perform()
    assert shown(browser) == ["horse"]
    assert [word.accessible_name for word in find(browser, "[aria-pressed=true]")] == ["2: horse"]
    find(browser, "#back")[0].click()
    assert shown(browser) == ["the"]
    assert sum(step.is_displayed() for step in find(browser, ".costs")) == 1


def test_two_sentences_stand_side_by_side_and_keep_in_step(browser, visit):
    visit([PLAIN, EITHER], "or")
    left, right = (element.rect for element in find(browser, ".sentence"))
    assert left["y"] == right["y"] and left["x"] + left["width"] <= right["x"]
    assert shown(browser) == ["or", "or"]
    find(browser, ".sentence + .sentence .word")[2].click()
    assert shown(browser) == ["read", "either"]
    assert press(browser, Keys.RIGHT, Keys.RIGHT) == ["book", "book"]
    find(browser, "#together")[0].click()
    assert press(browser, Keys.END) == ["book", "poem."]
    assert "CC@3" in shown(browser, ".discarded .label")


def test_markup_in_a_sentence_stays_text(browser, visit):
    sentence = 'the </title><b>horse</b> "&amp;" </svg><i>fell'
    visit(sentence, 2, tokenized=True)
    assert find(browser, "h2")[0].text == sentence and browser.title.startswith(sentence)
    assert shown(browser) == [sentence.split()[1]]
    assert press(browser, Keys.END) == [sentence.split()[3]]


def test_a_picture_is_saved_from_the_page(browser, visit, tmp_path):
    from selenium.webdriver.support.wait import WebDriverWait

    visit("the horse seldom", 3)
    browser.execute_cdp_cmd(
        "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)}
    )
    find(browser, "article:not([hidden]) .save")[0].click()
    saved = tmp_path / "word-3-tree-1.svg"
    WebDriverWait(browser, 30).until(lambda _: saved.exists() and saved.stat().st_size)
    assert "seldom" in [text.text for text in ElementTree.parse(saved).findall(".//{*}text")]


def test_the_page_works_inside_a_notebooks_frame(browser, tmp_path):
    notebook = tmp_path / "notebook.html"
    notebook.write_text('<meta charset="utf-8">' + linking.explain(EITHER, "paper")._repr_html_(), "utf-8")
    browser.get(notebook.as_uri())
    browser.switch_to.frame(0)
    find(browser, ".word")[2].click()
    assert shown(browser) == ["either"]
