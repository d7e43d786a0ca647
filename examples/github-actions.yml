# For a self-hosted runner that has the flashgang client, and reaches the station.
name: Provision a board
on: push
jobs:
  provision:
    runs-on: self-hosted
    env:
      FLASHGANG_URL: ${{ vars.FLASHGANG_URL }}
      FLASHGANG_TOKEN: ${{ secrets.FLASHGANG_TOKEN }}
    steps:
      - uses: actions/checkout@v4
      - run: make firmware.bin
      - run: >
          flashgang lease run --tags board --holder "$GITHUB_REPOSITORY run $GITHUB_RUN_ID" --timeout 600
          -- sh -c 'flashgang write firmware.bin --expect login: --reject panic
          --junit flash.xml --timeout 300 && make board-test'
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: flash
          path: flash.xml
