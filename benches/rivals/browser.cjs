// browser.cjs URL WIDTH HEIGHT CHROMIUM PICTURE: prints what the page's `fly` gives, and saves its last frame.

const { chromium } = require("playwright-core");

const ON_THE_SYSTEM_DRIVER = ["--use-gl=angle", "--use-angle=gl", "--enable-gpu", "--ignore-gpu-blocklist", "--disable-gpu-watchdog"];
const OFFLINE = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];

/**
 * @param {string[]} parameters
 * @returns {Promise<void>}
 */
async function main([url, width, height, executablePath, path]) {
  const browser = await chromium.launch({ executablePath, args: [...ON_THE_SYSTEM_DRIVER, ...OFFLINE] });
  const page = await browser.newPage({ viewport: { width: Number(width), height: Number(height) } });
  await page.goto(url);
  console.log(JSON.stringify(await page.evaluate("fly()")));
  await page.screenshot({ path, timeout: 0 });
  await browser.close();
}

main(process.argv.slice(2));
