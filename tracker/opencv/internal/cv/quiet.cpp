//go:build opencv

#include <opencv2/core/utils/logger.hpp>

extern "C" void kiseki_quiet(void) { cv::utils::logging::setLogLevel(cv::utils::logging::LOG_LEVEL_SILENT); }
