import { serveLanguage } from "../../tools/editor/server.js";

serveLanguage();
