FROM node:22-slim AS build
WORKDIR /calla
COPY . .
# No addon is compiled: the lock's comes built, and Roaring falls back to WebAssembly.
RUN npm ci --ignore-scripts && npm run build && npm ci --ignore-scripts --omit=dev --omit=optional

FROM node:22-slim
COPY --from=build /calla/package.json /calla/LICENSE /calla/
COPY --from=build /calla/node_modules /calla/node_modules
COPY --from=build /calla/gateway/graphql/schema.graphql /calla/gateway/graphql/
COPY --from=build /calla/dist /calla/dist
RUN install -d -o node -g node /data
USER node
ENV CALLA_DATA=/data
VOLUME /data
EXPOSE 4000
HEALTHCHECK CMD ["node", "-e", "fetch('http://127.0.0.1:4000/health').then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["node", "/calla/dist/gateway/cli/main.js"]
CMD ["serve", "--host", "0.0.0.0"]
