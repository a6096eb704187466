// Runs whypack until standard input closes, which the system sees to however the parent dies.
import { launch } from "./launch.js";

const child = launch(process.argv.slice(2), "ignore");
process.stdin.on("close", () => child.kill());
process.stdin.resume();
