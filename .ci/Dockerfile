# The relay as an image. From the repository's root: docker build -f .ci/Dockerfile -t spanglish .
FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo build --release --locked && mkdir /state

FROM gcr.io/distroless/cc-debian12:nonroot
COPY --from=build /source/target/release/spanglish /usr/local/bin/spanglish
COPY --from=build --chown=nonroot:nonroot /state /var/lib/spanglish
VOLUME /var/lib/spanglish
EXPOSE 4317 4318
# These addresses are not loopback, so it needs SPANGLISH_RELAY_TOKEN or --allow-unauthenticated.
ENTRYPOINT ["/usr/local/bin/spanglish", "relay", "--state", "/var/lib/spanglish", "--listen", "0.0.0.0:4318", "--listen", "0.0.0.0:4317"]
