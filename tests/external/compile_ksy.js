// usage: node compile_ksy.js FOLDER. Compiles each .ksy file in it to a Python module beside it.
import fs from "node:fs";
import path from "node:path";
import yaml from "js-yaml";
import compiler from "kaitai-struct-compiler";

const folder = process.argv[2];
const load = (name) => yaml.load(fs.readFileSync(path.join(folder, name), "utf8"));
const importer = { importYaml: async (name) => load(`${name}.ksy`) };
for (const name of fs.readdirSync(folder).filter((name) => name.endsWith(".ksy"))) {
  try {
    const modules = await compiler.compile("python", load(name), importer, false);
    for (const [file, text] of Object.entries(modules)) fs.writeFileSync(path.join(folder, file), text);
  } catch (error) {
    console.error(`${name}: ${error}`);
    process.exitCode = 1;
  }
}
