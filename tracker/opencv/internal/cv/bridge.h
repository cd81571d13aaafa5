// These are the OpenCV routines that gocv v0.31 lacks, or has only in a package that does not build against
// Debian's OpenCV. They let no exception escape, and keep no pointer after they return.
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
  int width, height, stride;
} Shape;

void kiseki_quiet(void);
void kiseki_keep_heap(void);
int kiseki_detect(unsigned char* pixels, Shape shape, int dictionary, int shrink, int most, int* ids, float* corners);
int kiseki_chessboard(unsigned char* pixels, Shape shape, int* columns, int rows, int most, float* corners);
int kiseki_calibrate(int views, int* counts, float* pairs, int width, int height, bool k3, double* camera, double* errors);

#ifdef __cplusplus
}
#endif
