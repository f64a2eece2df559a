// Usage: node build.js FOLDER TABLE
// Bundles the page into FOLDER, and writes its files to TABLE as the C initialisers that daemon/api/assets.c includes.
import { createHash } from "node:crypto";
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { extname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

const CONTENT_TYPES = {
  ".css": "text/css; charset=utf-8",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".svg": "image/svg+xml",
  ".txt": "text/plain; charset=utf-8",
  ".woff2": "font/woff2",
};

const web = fileURLToPath(new URL(".", import.meta.url));
const [folder, table] = process.argv.slice(2).map((path) => resolve(path));

/** The licences of the bundled packages ask to travel with them. */
function licences() {
  const { dependencies } = JSON.parse(readFileSync(join(web, "package.json"), "utf8"));
  const texts = Object.keys(dependencies).map(
    (name) => `${name}\n\n${readFileSync(join(web, "node_modules", name, "LICENSE"), "utf8")}`,
  );
  return texts.join("\n\n");
}

function initialiser(name) {
  const type = CONTENT_TYPES[extname(name)];
  if (!type) throw new Error(`web/build.js knows no content type for ${name}`);
  const bytes = readFileSync(join(folder, name));
  const etag = `"${createHash("sha256").update(bytes).digest("hex").slice(0, 20)}"`;
  const literal = bytes.toString("hex").replace(/../g, "\\x$&");
  return `{"/${name}", "${type}", ${JSON.stringify(etag)}, "${literal}", ${bytes.length}},\n`;
}

rmSync(folder, { recursive: true, force: true });
cpSync(join(web, "public"), folder, { recursive: true });
writeFileSync(join(folder, "licences.txt"), licences());
buildSync({
  absWorkingDir: web,
  entryPoints: { app: "src/main.tsx", timer: "src/live/timerWorker.ts" },
  outdir: folder,
  bundle: true,
  minify: true,
  target: ["chrome111", "firefox115", "safari16.4"],
  loader: { ".woff2": "file" },
  assetNames: "[name]",
  legalComments: "none",
  logLevel: "warning",
});
writeFileSync(table, readdirSync(folder).sort().map(initialiser).join(""));
