export { type App, type AppOptions, createApp } from './app.js';
export { ConfigError } from './config/problems.js';
export type { Config } from './config/schema.js';
export { readConfig, readConfigText } from './read-config.js';
