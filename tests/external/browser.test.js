// The explorer page and the reference site, in headless Chromium.
// NTFS_SCREENSHOTS names a folder for pictures of both; CHROMIUM names the browser.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const root = path.join(import.meta.dirname, "../..");
const binary = (name) => path.join(process.env.CARGO_TARGET_DIR ?? path.join(root, "target"), "debug", name);
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "ntfs-browser-"));
const onPath = (name) => process.env.PATH.split(path.delimiter).map((folder) => path.join(folder, name)).find(fs.existsSync);
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath("chromium"), args: ["--disable-quic"] });
after(async () => {
  await browser.close();
  fs.rmSync(scratch, { recursive: true });
});

// Collects all that a page must not do: errors, dialogs, and requests that leave the disk.
async function open(file) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 }, offline: true });
  page.faults = [];
  page.on("pageerror", (error) => page.faults.push(error.message));
  page.on("dialog", (dialog) => (page.faults.push("dialog"), dialog.dismiss()));
  page.on("requestfailed", (request) => page.faults.push(request.url()));
  await page.goto(pathToFileURL(file).href);
  return page;
}

async function explore(name, ...args) {
  const file = path.join(scratch, `${name}.html`);
  spawnSync(binary("ntfs"), [...args, "--format", "html", "-o", file]);
  return open(file);
}

const sample = (name) => path.join(root, `tests/samples/${name}.hex`);
const shoot = (page, name) => process.env.NTFS_SCREENSHOTS && page.screenshot({ path: path.join(process.env.NTFS_SCREENSHOTS, `${name}.png`) });
const markedBytes = async (page) => (await page.locator(".hex .marked").allTextContents()).join(" ");
const markedField = (page) => page.locator(".tree .marked").getAttribute("data-path");

test("pointing at a field marks its bytes and shows its doc, and the other way round", async () => {
  const page = await explore("record", "decode", sample("file_record"));
  await page.hover('[data-path="signature"]');
  assert.equal(await markedBytes(page), "46 49 4c 45");
  assert.match(await page.textContent("aside"), /BAAD marks a record/);
  await page.locator(".hex b").nth(22).hover();
  assert.equal(await markedField(page), "flags");
  await page.hover('[data-path="attributes[1].value.name"]');
  await page.hover('[data-path="attributes[1].value.created"]');
  await shoot(page, "explorer");
  assert.deepEqual(page.faults, []);
});

test("both panes work by keyboard", async () => {
  const page = await explore("keys", "decode", sample("file_record"));
  const press = async (...keys) => { for (const key of keys) await page.keyboard.press(key); };
  await press("Tab", "ArrowDown", "ArrowRight");
  assert.equal(await markedField(page), "sequence");
  await press("Tab", "ArrowDown");
  assert.equal(await markedField(page), "link_count");
  await press("ArrowDown", "ArrowDown", "ArrowDown", "ArrowDown", "ArrowDown", "ArrowLeft");
  assert.equal(await markedField(page), "base");
  assert.equal(await page.isVisible('[data-path="base.record"]'), false);
  await press("ArrowRight", "ArrowRight");
  assert.equal(await markedBytes(page), "00 00 00 00 00 00");
});

test("each kind of byte differs from the others in more than colour", async () => {
  const page = await explore("torn", "decode", sample("torn_record"));
  const form = (selector) =>
    page.locator(`.hex ${selector}`).first().evaluate((byte) => {
      const style = getComputedStyle(byte);
      return [style.fontWeight, style.fontStyle, style.textDecorationLine, style.outlineStyle, style.backgroundImage !== "none"].join();
    });
  const forms = await Promise.all([".plain", ".essential", ".slack", ".slack.fixup", ".damaged", ".unused"].map(form));
  assert.equal(new Set(forms).size, forms.length);
  await page.hover('[data-path="update_sequence"]');
  assert.match(await page.textContent('[data-path="update_sequence"] em'), /torn write: block 1/);
  await shoot(page, "torn");
});

test("a file name made of markup stays text", async () => {
  const image = path.join(scratch, "features.img");
  fs.writeFileSync(image, execFileSync("xz", ["-dc", path.join(root, "tests/fixtures/features.img.xz")], { maxBuffer: 1 << 26 }));
  const name = "<img src=x onerror=alert(1)>&amp;.txt";
  const page = await explore("markup", "record", image, `/names/${name}`);
  await page.hover('[data-path="attributes[1].value.name"]');
  assert.equal(await page.textContent(".tree .marked span"), `"${name}"`);
  assert.ok((await page.title()).endsWith(name));
  assert.equal(await page.locator("img").count(), 0);
  assert.deepEqual(page.faults, []);
});

test("the site opens from disk, its links and pictures lead somewhere, and its search finds fields", async () => {
  const site = path.join(scratch, "site");
  execFileSync(binary("ntfs-codegen"), ["docs", path.join(root, "schema"), "--html", site, "--markdown", path.join(scratch, "md")]);
  for (const name of fs.readdirSync(site).filter((name) => name.endsWith(".html"))) {
    for (const [, file, anchor] of fs.readFileSync(path.join(site, name), "utf8").matchAll(/(?:href|src)="([^"#]+)#?([^"]*)"/g)) {
      const target = fs.readFileSync(path.join(site, file), "utf8");
      assert.ok(!anchor || target.includes(`id="${anchor}"`), `${name}: ${file}#${anchor}`);
    }
  }
  const page = await open(path.join(site, "index.html"));
  await shoot(page, "site-index");
  await page.keyboard.press("/");
  await page.keyboard.type("initialized_size nonresidentheader");
  await shoot(page, "site-search");
  await page.keyboard.press("Enter");
  await page.waitForURL(/NonResidentHeader.html#initialized_size/);
  assert.ok(await page.locator("img").evaluate((picture) => picture.naturalWidth > 0));
  await page.fill("input", "$FILE_NAME");
  await page.click("#results a >> nth=0");
  assert.equal(await page.textContent("h1"), "FileName ($FILE_NAME)");
  await shoot(page, "site-page");
  assert.deepEqual(page.faults, []);
});
