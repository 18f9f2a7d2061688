// node --import spanlog/register app.js: logs and traces, set up by the environment alone.
import { register } from "./start.ts";

register();
