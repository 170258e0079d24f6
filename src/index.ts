export { type App, type AppOptions, createApp } from './app.js';
export type { Config } from './config/schema.js';
export { ConfigError } from './core/errors.js';
export { readConfig, readConfigText } from './read-config.js';
