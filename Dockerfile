# .ci/check-image replays this file's steps, and fails on an instruction that it does not know.
FROM node:24-trixie-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY scripts/build.js scripts/
COPY src src
RUN npm run build
RUN npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:24-trixie-slim
# Without fonts, the text in an SVG is drawn as empty boxes.
RUN apt-get update \
  && apt-get install -y --no-install-recommends ca-certificates ffmpeg fontconfig fonts-dejavu-core tesseract-ocr tini \
  && rm -rf /var/lib/apt/lists/* \
  && install -d -o node -g node /app/data
ENV NODE_ENV=production
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY package.json LICENSE ./
COPY config/catalog config/catalog
# The user `node`, by number, so that Kubernetes can tell it is not root.
USER 1000:1000
VOLUME /app/data
EXPOSE 4000
HEALTHCHECK --interval=15s --timeout=5s --start-period=20s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:4000/healthz').then((r) => process.exit(r.ok ? 0 : 1), () => process.exit(1))"]
# tini hands signals to node alone, so running conversions outlive SIGTERM, and it reaps orphaned ffmpeg and tesseract processes.
ENTRYPOINT ["tini", "--", "node", "dist/cli/main.js"]
CMD ["serve", "--host", "0.0.0.0", "--port", "4000"]
