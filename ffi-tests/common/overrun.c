/* Tells the library that a buffer is longer than it is. Only Rust code reads past its end.
 * boards: none
 */
#include "motekit/htdl.h"

int main(void) {
    static uint8_t header[12] = {'M', 'K', 1, 2, 8};
    htdl_verify(header, sizeof header + 8, NULL);
    return 0;
}
