# The README's two commands on a clean Debian, as a user with sudo. The image serves the demo.
#
#   docker build -t zipgraph .               # Add --target tested to run the tests instead.
#   docker run --rm --network host zipgraph
#
# scripts/clean-root-test runs these same steps without Docker. It reads this file, and knows only
# the instructions that are used here, one to a line.
ARG DEBIAN=12
FROM debian:${DEBIAN} AS built
RUN apt-get update -qq && apt-get install -y -qq --no-install-recommends sudo
RUN useradd --create-home zipgraph && echo 'zipgraph ALL=NOPASSWD: ALL' >/etc/sudoers.d/zipgraph
USER zipgraph
WORKDIR /home/zipgraph
COPY --chown=zipgraph . .
RUN scripts/demo --no-serve

FROM built AS tested
RUN scripts/test

FROM built
RUN sudo rm /etc/sudoers.d/zipgraph
CMD ["scripts/demo"]
