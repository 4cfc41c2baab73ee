// A real VS Code (code-server, shown in Chromium) with the packaged extension, and a user's hands.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { after, before, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";
import which from "which";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
const RIG = path.join(ROOT, ".rigs/code-server");
const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 60_000);
const START_MS = 180_000;

const SETTINGS = {
  "chat.disableAIFeatures": true,
  "editor.cursorBlinking": "solid",
  "editor.minimap.enabled": false,
  "files.autoSave": "off",
  "git.enabled": false,
  "security.workspace.trust.startupPrompt": "never",
  "terminal.integrated.gpuAcceleration": "off",
  "workbench.reduceMotion": "on",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
  // An endless program ends by itself, should a test fail to cancel it.
  "hvmls.run.timeout": 120,
  "hvmls.run.memory": "1GB",
};

export function example(name) {
  return fs.readFileSync(path.join(ROOT, "examples", name), "utf8");
}

/** Calls `attempt` until it stops throwing. */
export async function eventually(attempt) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(100);
    }
  }
}

/** Starts one VS Code for the calling file. Gives `test`, whose body is handed that VS Code. */
export function inVsCode(options) {
  const code = new Workbench();
  before(() => code.start(options));
  after(() => code.stop());
  return (name, body) =>
    test(name, async () => {
      try {
        await body(code);
      } catch (error) {
        const picture = path.join(ROOT, ".rigs/failures", `${name.replace(/\W+/g, "-")}.png`);
        await code.page.screenshot({ path: picture });
        console.error(`See ${picture}`);
        throw error;
      } finally {
        await code.tidy();
      }
    });
}

export class Workbench {
  async start({ files = {}, settings = {}, trusted = true, folder = "my nets é", page = {} } = {}) {
    this.home = fs.mkdtempSync(path.join(tmpdir(), "hvmls-vscode-"));
    this.folder = path.join(this.home, folder);
    fs.mkdirSync(this.folder);
    for (const [name, text] of Object.entries({ ".vscode/settings.json": "{}", ...files }))
      this.write(name, text);
    this.write("../user-data-dir/User/settings.json", JSON.stringify({ ...SETTINGS, ...settings }));

    const node = path.join(RIG, "node");
    const args = [
      path.join(RIG, "node_modules/code-server/out/node/entry.js"),
      ...["config", "user-data-dir", "extensions-dir"].map(
        (name) => `--${name}=${this.home}/${name}`,
      ),
    ];
    const env = {
      ...process.env,
      HOME: this.home,
      XDG_CACHE_HOME: undefined,
      EXTENSIONS_GALLERY: "{}",
      NODE_TEST_CONTEXT: undefined,
    };
    execFileSync(node, [...args, "--install-extension", process.env.HVMLS_VSIX], {
      env,
      stdio: "pipe",
    });

    args.push(
      "--auth=none",
      "--bind-addr=127.0.0.1:0",
      "--disable-telemetry",
      "--disable-update-check",
    );
    if (trusted) args.push("--disable-workspace-trust");
    this.server = spawn(node, args, { env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
    this.log = "";
    for (const stream of [this.server.stdout, this.server.stderr]) {
      stream.on("data", (data) => (this.log += data));
    }
    const address = await eventually(() => {
      return /listening on (http:\S+)/.exec(this.log)?.[1] ?? assert.fail(this.log);
    });

    this.browser = await chromium.launch({
      executablePath: which.sync(process.env.CHROMIUM ?? "chromium"),
      args: [
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      ],
    });
    this.page = await this.browser.newPage({ viewport: { width: 1280, height: 800 }, ...page });
    this.page.setDefaultTimeout(START_MS);
    // Spares code-server from compressing the workbench.
    await this.page.setExtraHTTPHeaders({ "accept-encoding": "identity" });
    await this.page.goto(`${address}?folder=${encodeURIComponent(this.folder)}`);
    await this.page.locator(".explorer-folders-view").waitFor({ state: "attached" });
    this.page.setDefaultTimeout(PATIENCE_MS);
  }

  async stop() {
    await this.browser?.close();
    if (this.server?.exitCode === null) {
      // code-server leaves children, so end its whole process group.
      process.kill(-this.server.pid, "SIGKILL");
      await once(this.server, "exit");
    }
    fs.rmSync(this.home, { recursive: true, force: true, maxRetries: 5 });
  }

  /** Leaves no editor, panel, notification or changed setting for the next test. */
  async tidy() {
    await this.press("Escape", "Escape");
    if (this.isConfigured) this.write(".vscode/settings.json", "{}");
    this.isConfigured = false;
    const tabs = this.page.locator(".editor-group-container .tab");
    for (let open = await tabs.count(); open > 0; open = await tabs.count()) {
      await this.command("View: Revert and Close Editor");
      await eventually(async () => assert.ok((await tabs.count()) < open));
    }
    if (await this.page.locator(".part.panel").isVisible()) await this.press("Control+j");
    if (await this.page.locator(".notification-toast").count()) {
      await this.command("Notifications: Clear All Notifications");
    }
  }

  write(name, text) {
    const file = path.join(this.folder, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text);
    return file;
  }

  read(name) {
    return fs.readFileSync(path.join(this.folder, name), "utf8");
  }

  /** Replaces the workspace's settings, until the test ends. */
  configure(settings) {
    this.write(".vscode/settings.json", JSON.stringify(settings));
    this.isConfigured = true;
  }

  /** The language server's process, found among those that this VS Code started. */
  serverPid() {
    const args = ["--session", String(this.server.pid), "--full", "hvmls lsp$"];
    return Number(execFileSync("pgrep", args, { encoding: "utf8" }));
  }

  async press(...keys) {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  type(text) {
    return this.page.keyboard.type(text);
  }

  /** Types into the open quick pick, and takes the first row that holds `row`. */
  async pick(text, row = text) {
    await this.page.locator(".quick-input-box input").fill(text);
    const rows = this.page.locator(".quick-input-list .monaco-list-row");
    // Cheaper than a click, which waits for frames to be drawn.
    await rows.filter({ hasText: row }).first().dispatchEvent("click", {}, { timeout: 10_000 });
  }

  /** Opens the quick pick afresh until it offers `row`: what it lists does not change while it is open. */
  quickOpen(text, row) {
    return eventually(async () => {
      if (await this.page.locator(".quick-input-widget").isVisible()) await this.press("Escape");
      await this.press("F1");
      await this.page.locator(".quick-input-box input").waitFor({ timeout: 5000 });
      await this.pick(text, row);
    });
  }

  command(title) {
    return this.quickOpen(`>${title}`, title);
  }

  /** Opens a file of the workspace, after writing it if `text` is given. */
  async open(name, text) {
    if (text !== undefined) this.write(name, text);
    await this.quickOpen(path.join(this.folder, name), path.basename(name));
    await this.page
      .locator(".editor-group-container.active .tab.active", { hasText: path.basename(name) })
      .waitFor();
    await this.page.locator(".editor-group-container.active .monaco-editor.focused").waitFor();
  }

  async goTo(line, column) {
    await this.press("Control+g");
    await this.page.locator(".quick-input-box input").fill(`:${line}:${column}`);
    await this.sees(".quick-input-list", `line ${line}`);
    await this.press("Enter");
    await this.sees("#status\\.editor\\.selection", `Ln ${line}, Col ${column}`);
  }

  /** The text of everything visible that `selector` matches, top to bottom, a line each. */
  text(selector) {
    return this.page.locator(selector).evaluateAll((elements) =>
      elements
        .filter((element) => element.checkVisibility({ visibilityProperty: true }))
        .sort((a, b) => a.getBoundingClientRect().top - b.getBoundingClientRect().top)
        .map((element) => element.innerText.replaceAll("\u00a0", " "))
        .join("\n"),
    );
  }

  /** Waits until `selector` shows a string or a pattern. */
  sees(selector, expected) {
    return eventually(async () => {
      const text = await this.text(selector);
      const found = typeof expected === "string" ? text.includes(expected) : expected.test(text);
      assert.ok(found, `${selector} never showed ${expected}; it is:\n${text}`);
      return text;
    });
  }

  /** Waits for the counts of errors and warnings in the status bar. */
  seesProblems(errors, warnings = 0) {
    return this.sees("#status\\.problems", new RegExp(`^\\s*${errors}\\s+${warnings}\\b`));
  }

  /** Clicks a lens. One that has just been drawn can lose a click, so `outcome` says when it took. */
  async clickLens(title, outcome) {
    const lens = this.page.locator(LENS, { hasText: title }).filter({ visible: true }).first();
    await eventually(async () => {
      await lens.click();
      for (let wait = 0; wait < 50; wait += 1) {
        if (await outcome()) return;
        await sleep(100);
      }
      assert.fail(`nothing came of the lens ${title}`);
    });
  }

  /** Takes a code action at the cursor. Those of an older text may be listed first, so it asks again. */
  act(title) {
    return eventually(async () => {
      await this.press("Escape", "Control+.");
      const row = this.page.locator(ACTION, { hasText: title }).first();
      await row.waitFor({ timeout: 5000 });
      // A sheet over the list takes the pointer until that has moved.
      await row.hover({ force: true });
      await row.click({ timeout: 5000 });
    });
  }

  /** Shows the hover of a place, and waits until it holds `expected`. */
  async hover(line, column, expected) {
    await this.goTo(line, column);
    await this.press("Control+k", "Control+i");
    return this.sees(".monaco-hover", expected);
  }
}

export const ACTION = ".action-widget .monaco-list-row.action";
export const CODE = ".editor-instance .view-line";
export const LENS = ".codelens-decoration a";
export const OUTPUT = ".part.panel .view-line";
export const STATUS = "#hvmls\\.hvmls\\.backend";
export const TOAST = ".notification-toast";
