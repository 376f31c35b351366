/* The board has 256K of flash. This length is the budget, so an image that outgrows it does not link. */
MEMORY {
  FLASH : ORIGIN = 0x00000000, LENGTH = 128K
  STACK : ORIGIN = 0x20000000, LENGTH = 7K
  RAM   : ORIGIN = 0x20000000 + 7K, LENGTH = 16K - 7K
}
