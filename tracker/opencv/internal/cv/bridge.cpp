//go:build opencv

#include "bridge.h"

#include <opencv2/aruco.hpp>
#include <opencv2/calib3d.hpp>
#include <opencv2/core/utils/logger.hpp>
#include <opencv2/imgproc.hpp>

#ifdef __GLIBC__
#include <malloc.h>
#endif

using Points = std::vector<cv::Point2f>;

static cv::Mat wrap(unsigned char* pixels, Shape shape) {
  return cv::Mat(shape.height, shape.width, CV_8UC1, pixels, shape.stride);
}

// reduce shrinks an image by averaging blocks of pixels. It drops leftover rows and columns, so that the
// scale is exact.
static cv::Mat reduce(const cv::Mat& image, int shrink) {
  if (shrink == 1) return image;
  cv::Mat small;
  cv::Size size = image.size() / shrink;
  cv::resize(image(cv::Rect(cv::Point(), size * shrink)), small, size, 0, 0, cv::INTER_AREA);
  return small;
}

// store writes points in the coordinates of the full-size image, and returns the end of what it wrote.
static float* store(const Points& points, int shrink, float* out) {
  for (const auto& p : points) {
    *out++ = (p.x + 0.5f) * shrink - 0.5f;
    *out++ = (p.y + 0.5f) * shrink - 0.5f;
  }
  return out;
}

void kiseki_quiet(void) { cv::utils::logging::setLogLevel(cv::utils::logging::LOG_LEVEL_SILENT); }

// The detector allocates whole images at each call. If malloc gave them back to the kernel between calls,
// the page faults would cost as much as the search.
void kiseki_keep_heap(void) {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
#endif
}

// Returns the number of markers.
int kiseki_detect(unsigned char* pixels, Shape shape, int dictionary, int shrink, int most, int* ids, float* corners) try {
  cv::Mat image = reduce(wrap(pixels, shape), shrink);
  auto settings = cv::makePtr<cv::aruco::DetectorParameters>();
  settings->adaptiveThreshWinSizeMin = 7;
  settings->adaptiveThreshWinSizeStep = 16;
  settings->minMarkerPerimeterRate = 36.0 / std::max(image.cols, image.rows);
  settings->polygonalApproxAccuracyRate = 0.05;  // blur rounds the corners
  // With the default distance, the outline of a narrow margin would replace the marker's own.
  settings->minMarkerDistanceRate = 0.005;
  settings->minDistanceToBorder = 1;
  settings->perspectiveRemoveIgnoredMarginPerCell = 0.25;
  std::vector<Points> outlines;
  std::vector<int> found;
  auto markers = cv::aruco::getPredefinedDictionary(dictionary);
#if CV_VERSION_MAJOR == 4 && CV_VERSION_MINOR < 7
  cv::aruco::detectMarkers(image, markers, outlines, found, settings);
#else
  cv::aruco::ArucoDetector(markers, *settings).detectMarkers(image, outlines, found);
#endif
  int count = std::min<int>(found.size(), most);
  for (int i = 0; i < count; i++) {
    ids[i] = found[i];
    corners = store(outlines[i], shrink, corners);
  }
  return count;
} catch (const std::exception&) {
  return 0;
}

// Returns the number of corners. If *columns is 0, it finds the board's size and sets *columns.
int kiseki_chessboard(unsigned char* pixels, Shape shape, int* columns, int rows, int most, float* corners) try {
  int shrink = 1 + std::max(shape.width, shape.height) / 2000;
  cv::Mat image = reduce(wrap(pixels, shape), shrink), grid;
  Points found;
  cv::Size size = *columns ? cv::Size(*columns, rows) : cv::Size(4, 4);
  int flags = *columns ? 0 : cv::CALIB_CB_LARGER;
  if (!cv::findChessboardCornersSB(image, size, found, flags, grid) &&
      !cv::findChessboardCornersSB(image, size, found, flags | cv::CALIB_CB_NORMALIZE_IMAGE, grid)) {
    return 0;
  }
  if (!*columns) *columns = grid.cols;
  if (static_cast<int>(found.size()) > most) return 0;
  store(found, shrink, corners);
  return found.size();
} catch (const std::exception&) {
  return 0;
}

// pairs holds four numbers for each point: its x and y on the board, and its x and y in pixels. camera
// receives fx, fy, cx, cy, five distortion coefficients and the standard deviation of fx. Returns 0 on
// failure.
int kiseki_calibrate(int views, int* counts, float* pairs, int width, int height, bool k3, double* camera, double* errors) try {
  std::vector<std::vector<cv::Point3f>> board(views);
  std::vector<Points> seen(views);
  for (int view = 0; view < views; view++) {
    for (int i = 0; i < counts[view]; i++, pairs += 4) {
      board[view].emplace_back(pairs[0], pairs[1], 0);
      seen[view].emplace_back(pairs[2], pairs[3]);
    }
  }
  cv::Mat_<double> k, distortion, deviations, each;
  cv::calibrateCamera(board, seen, cv::Size(width, height), k, distortion, cv::noArray(), cv::noArray(), deviations,
                      cv::noArray(), each, cv::CALIB_USE_LU | (k3 ? 0 : cv::CALIB_FIX_K3),
                      cv::TermCriteria(cv::TermCriteria::COUNT + cv::TermCriteria::EPS, 60, 1e-8));
  for (double x : {k(0, 0), k(1, 1), k(0, 2), k(1, 2)}) *camera++ = x;
  *std::copy_n(distortion.begin(), 5, camera) = deviations(0);
  std::copy_n(each.begin(), views, errors);
  return 1;
} catch (const std::exception&) {
  return 0;
}
