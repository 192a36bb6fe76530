#include <motekit/zephyr.h>
#include <zephyr/ztest.h>

ZTEST(storage, test_a_page_is_written_and_erased) {
    mote_storage_t flash;
    zassert_ok(mote_zephyr_storage(MOTE_ZEPHYR_PARTITION_ID(storage_partition), &flash));
    zassert_equal(flash.size, DT_REG_SIZE(DT_NODELABEL(storage_partition)));
    uint32_t page = flash.erase_size;

    uint8_t written[96], read[sizeof written];
    for (size_t i = 0; i < sizeof written; i++) written[i] = (uint8_t)(7 * i);
    zassert_ok(flash.erase(flash.ctx, page));
    zassert_ok(flash.write(flash.ctx, page, written, sizeof written));
    zassert_ok(flash.erase(flash.ctx, 0));
    zassert_ok(flash.read(flash.ctx, page, read, sizeof read));
    zassert_mem_equal(read, written, sizeof read);

    zassert_ok(flash.erase(flash.ctx, page));
    zassert_ok(flash.read(flash.ctx, page, read, sizeof read));
    for (size_t i = 0; i < sizeof read; i++) zassert_equal(read[i], 0xFF);
}

ZTEST(storage, test_an_unknown_partition) {
    mote_storage_t flash;
    zassert_equal(mote_zephyr_storage(200, &flash), MOTE_E_NOT_FOUND);
}

ZTEST_SUITE(storage, NULL, NULL, NULL, NULL, NULL);
